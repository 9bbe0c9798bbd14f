// The topology, indexed for drawing and for look-ups by name.

import { riskName } from './format.js';
import { fold } from './match.js';

/** @import {Course} from './map/course.js' */
/** @import {LinkName, LinkSpec, NodeSpec, Resources, RiskSpec, Tags, Topology} from './types.js' */

/**
 * @typedef {NodeSpec & {index: number, links: Link[], x: number, y: number}} Router A LAN is one too.
 * @typedef {RiskSpec & {links: Link[], course?: Course}} Risk
 * @typedef {object} Link
 * @property {Router} a
 * @property {Router} b
 * @property {LinkSpec} spec
 * @property {Risk[]} risks
 * @property {number} lane how far it lies from the middle of its parallel links; 0 if it has none
 * @property {boolean} [parallel]
 * @property {Course} [course]
 */

export class Network {
  /** @type {Map<number, Risk>} */
  risks = new Map();
  /** Whether positions are places on Earth. */
  geographic = false;
  /** Links that it no longer has, as they were last seen. @type {Link[]} */
  down = [];

  /** @param {Topology} topology */
  constructor(topology) {
    /** @type {Router[]} */
    this.routers = (topology.nodes ?? []).map((spec, index) => ({ index, links: [], x: NaN, y: NaN, ...spec }));
    this.byName = new Map(this.routers.map((router) => [router.name, router]));
    for (const risk of topology.risks ?? []) this.risks.set(risk.id, { ...risk, links: [] });
    this.risksByName = new Map([...this.risks.values()].map((risk) => [risk.name, risk]));
    /** @type {Link[]} */
    this.links = (topology.links ?? []).flatMap((spec) => this.#connect(spec));
    assignLanes(this.links);
  }

  /** @param {LinkSpec} spec @returns {Link[]} */
  #connect(spec) {
    const link = this.#link(spec);
    if (!link) return [];
    for (const id of spec.srlgs ?? []) {
      const risk = this.risks.get(id) ?? { id, links: [] };
      this.risks.set(id, risk);
      link.risks.push(risk);
    }
    for (const holder of [link.a, link.b, ...link.risks]) holder.links.push(link);
    return [link];
  }

  /** @param {LinkSpec} spec @returns {Link | undefined} */
  #link(spec) {
    const [a, b] = [spec.a, spec.b].sort().map((name) => this.byName.get(name));
    return a && b && { a, b, spec, risks: [], lane: 0 };
  }

  /** @param {string} key a name or an ID */
  risk(key) {
    return this.risksByName.get(key) ?? this.risks.get(Number(key));
  }

  /** Returns the links of a name: several, if they are parallel and it does not say which. @param {LinkName} name */
  linksNamed(name) {
    return (name.a ? (this.byName.get(name.a)?.links ?? []) : this.links).filter((link) => isNamed(link, name));
  }

  /** Returns a link to draw for one that the topology no longer has. @param {{spec: LinkSpec, course?: Course}} former @returns {Link | undefined} */
  absentLink({ spec, course }) {
    const link = this.#link(spec);
    const rivals = this.linksNamed({ a: spec.a, b: spec.b }).length;
    return link && { ...link, course, parallel: rivals > 0, lane: rivals && (rivals + 1) / 2 };
  }

  /** Returns the links that fail with some resources. @param {Resources} resources */
  linksOf({ nodes = [], links = [], srlgs = [], tags = [] }) {
    const tagged = (/** @type {string} */ tag) => this.links.filter((link) => (
      [link.spec, link.a, link.b, ...link.risks].some((holder) => tagTexts(holder.tags).some((text) => fold(text) === fold(tag)))
    ));
    return [...new Set([
      ...nodes.flatMap((name) => this.byName.get(name)?.links ?? []),
      ...links.flatMap((name) => this.linksNamed(name)),
      ...srlgs.flatMap((key) => this.risk(key)?.links ?? []),
      ...tags.flatMap(tagged),
    ])];
  }

  /** Puts resources into words, such as "link Kiel – Oslo, risk Skagerrak cable". @param {Resources} resources */
  describe({ nodes = [], links = [], srlgs = [], tags = [] }) {
    const linkText = (/** @type {LinkName} */ name) => {
      const found = this.linksNamed(name);
      return found.length === 1 ? titleOf(found[0]) : nameText(name);
    };
    return [
      ...nodes.map((name) => `${this.byName.get(name)?.lan ? 'LAN' : 'router'} ${name}`),
      ...links.map((name) => `link ${linkText(name)}`),
      ...srlgs.map((key) => `risk ${riskName(this.risk(key) ?? { id: 0, name: key })}`),
      ...tags.map((tag) => `all tagged ${tag}`),
    ].join(', ');
  }

  /** Returns the routers that links join to one, itself among them. @param {Router} router */
  island(router) {
    const reached = new Set([router]);
    for (const known of reached) for (const link of known.links) reached.add(otherEnd(link, known));
    return reached;
  }
}

/** @param {Link[]} links */
function assignLanes(links) {
  /** @type {Map<string, Link[]>} */
  const bundles = new Map();
  for (const link of links) {
    const ends = `${link.a.index} ${link.b.index}`;
    bundles.set(ends, [...(bundles.get(ends) ?? []), link]);
  }
  for (const bundle of bundles.values()) {
    bundle.forEach((link, i) => Object.assign(link, { lane: i - (bundle.length - 1) / 2, parallel: bundle.length > 1 }));
  }
}

/** @param {Link} link */
function interfaces({ spec }) {
  const all = [spec.a_addr, spec.b_addr, spec.a_addr6, spec.b_addr6, spec.a_interface_id, spec.b_interface_id];
  return all.filter(Boolean).map(String);
}

/** @param {Link} link @param {Router | undefined} end */
export const otherEnd = (link, end) => (link.a === end ? link.b : link.a);

/** Returns the name under which the API knows a link. @param {Link} link @returns {LinkName} */
export const nameOf = (link) => ({ a: link.a.name, b: link.b.name, interface: interfaces(link)[0] });

/** @param {Link} link @param {LinkName} name */
export function isNamed(link, { a, b, interface: id, circuit }) {
  const ends = [link.a.name, link.b.name];
  const joins = a && b ? a !== b && ends.includes(a) && ends.includes(b) : Boolean(circuit);
  return joins && (!id || interfaces(link).includes(id)) && (!circuit || fold(circuit) === fold(link.spec.circuit ?? ''));
}

/** @param {LinkName} name */
export const nameText = ({ a, b, circuit }) => [a && `${a} – ${b}`, circuit && `[${circuit}]`].filter(Boolean).join(' ');

/** A link's circuit ID tells it from parallel ones, or else its interface. @param {Link} link */
export function titleOf(link) {
  const { a, b, spec: { circuit }, parallel } = link;
  const twin = parallel && (!circuit || a.links.some((other) => other !== link && otherEnd(other, a) === b && other.spec.circuit === circuit));
  return nameText({ a: a.name, b: b.name, circuit }) + (twin && interfaces(link).length > 0 ? ` (${interfaces(link)[0]})` : '');
}

/** @param {Router} router */
export const kindOf = (router) => (router.lan ? 'LAN' : 'Router');

/** Returns tags as "country=CH". @param {Tags | undefined} tags */
export const tagTexts = (tags) => Object.entries(tags ?? {}).flatMap(([key, values]) => [values].flat().map((value) => `${key}=${value}`));
