// What a view wants to stand out on the map.

import { riskName } from '../format.js';
import { isNamed } from '../network.js';
import { pathColour, pathLetter } from './palette.js';

/** @import {Link, Network, Risk, Router} from '../network.js' */
/** @import {RiskName, Route, Shared} from '../types.js' */
/** @import {Colour} from './palette.js' */

/**
 * @typedef {{links: Link[], colour: Colour, dashed?: boolean, letter?: string}} Line
 * @typedef {{at: Link | Risk | Router, colour: Colour, symbol: 'alert' | 'cross' | 'pause', text?: string}} Mark
 * @typedef {{colour: Colour, style: 'solid' | 'dashed' | 'glow' | `band-${number}`, text: string}} Key
 * @typedef {{links: Link[], colour: Colour, width: number}} Band
 * @typedef {{plain: Link[], bands: Band[]}} Tints Every link, by the colour that it has in place of its usual one.
 */

export class Scene {
  /** @type {Line[]} */
  lines = [];
  /** @type {Map<Colour, Set<Link | Risk>>} */
  glows = new Map();
  /** @type {Map<Link | Risk | Router, Mark>} */
  marks = new Map();
  /** Routers that are ringed and named before others, the ends of paths first. @type {Map<Router, 'end' | 'hop'>} */
  routers = new Map();
  /** The legend, by text. @type {Map<string, Key>} */
  keys = new Map();
  /** @type {Tints | undefined} */
  tints;

  /** @param {Network} network */
  constructor(network) {
    this.network = network;
  }

  /** @param {string | undefined} name @param {'end' | 'hop'} [role] */
  router(name, role = 'end') {
    const router = this.network.byName.get(name ?? '');
    if (router && this.routers.get(router) !== 'end') this.routers.set(router, role);
    return this;
  }

  /** Draws a group's member. @param {Route | undefined} route @param {number} member @param {string} meaning */
  member(route, member, meaning) {
    return this.path(route, this.lookOf(member), meaning);
  }

  /** @param {number} member */
  lookOf(member) {
    return { colour: pathColour(member), letter: pathLetter(member) };
  }

  /** @param {Pick<Route, 'links'> | undefined} route @param {Omit<Line, 'links'>} look @param {string} meaning */
  path(route, look, meaning) {
    const links = this.linksOf(route);
    if (!look.dashed) {
      for (const link of links) this.router(link.a.name, 'hop').router(link.b.name, 'hop');
    }
    return this.line(links, look, meaning);
  }

  /** @param {Link[]} links @param {Omit<Line, 'links'>} look @param {string} meaning */
  line(links, look, meaning) {
    if (links.length === 0) return this;
    this.lines.push({ ...look, links });
    return meaning ? this.key(look.colour, look.dashed ? 'dashed' : 'solid', look.letter ? `${look.letter}  ${meaning}` : meaning) : this;
  }

  /** Adds to the legend. @param {Colour} colour @param {Key['style']} style @param {string} text */
  key(colour, style, text) {
    this.keys.set(text, { colour, style, text });
    return this;
  }

  /** @param {(Link | Risk)[]} links A risk must have a course. @param {Colour} colour @param {string} meaning */
  glow(links, colour, meaning) {
    if (links.length === 0) return this;
    this.glows.set(colour, new Set([...(this.glows.get(colour) ?? []), ...links]));
    return this.key(colour, 'glow', meaning);
  }

  /** Colours links, however many. @param {(Band & {meaning: string})[]} bands the lowest first */
  tint(bands) {
    const tinted = new Set(bands.flatMap((band) => band.links));
    this.tints = { plain: this.network.links.filter((link) => !tinted.has(link)), bands };
    bands.forEach(({ colour, meaning }, i) => this.key(colour, `band-${i}`, meaning));
    return this;
  }

  /**
   * Shows where a risk lies, or else some of its links.
   * @param {RiskName} name @param {Colour} colour @param {string} meaning @param {Link[]} [links] all of them by default
   */
  risk(name, colour, meaning, links) {
    const risk = this.network.risks.get(name.id);
    const places = risk?.course ? [risk] : (links ?? risk?.links ?? []);
    return this.glow(places, colour, meaning).mark(places[0], { colour, symbol: 'alert', text: riskName(name) });
  }

  /** The first mark on a thing stays. @param {Link | Risk | Router | undefined} at @param {Omit<Mark, 'at'>} look */
  mark(at, look) {
    if (at && !this.marks.has(at)) this.marks.set(at, { ...look, at });
    return this;
  }

  /** Marks what paths share. @param {Shared} shared @param {(Route | undefined)[]} routes */
  shared(shared, routes) {
    const used = routes.flatMap((route) => this.linksOf(route));
    const twice = [...new Set(used.filter((link, i) => used.indexOf(link) !== i))];
    const look = /** @type {const} */ ({ colour: 'bad', symbol: 'alert' });
    for (const risk of shared.srlgs) {
      this.risk(risk, 'bad', 'Shared risk', used.filter((link) => link.risks.some(({ id }) => id === risk.id)));
    }
    this.glow(twice, 'bad', 'Shared risk');
    for (const link of twice) this.mark(link, look);
    for (const name of shared.nodes) this.mark(this.network.byName.get(name), look);
    return this;
  }

  /** Returns the points that should be in view. */
  extent() {
    const links = [...this.lines.map((line) => line.links), ...this.glows.values()].flatMap((some) => [...some]);
    // One short link would fill the screen, and not show where it is.
    const around = links.length === 1 && 'spec' in links[0] ? [...links[0].a.links, ...links[0].b.links].flatMap(({ a, b }) => [a, b]) : [];
    return [...this.routers.keys(), ...around, ...links.flatMap((thing) => thing.course?.corners ?? ('spec' in thing ? [thing.a, thing.b] : []))];
  }

  /** Returns a route's links, even those that the topology no longer has. @param {Pick<Route, 'links'> | undefined} route */
  linksOf(route) {
    return (route?.links ?? []).flatMap(({ from, to, address }) => {
      const name = { a: from, b: to, interface: address };
      return this.network.linksNamed(name)[0] ?? this.network.down.find((link) => isNamed(link, name))
        ?? this.network.absentLink({ spec: { a: from, b: to, a_addr: address } }) ?? [];
    });
  }
}
