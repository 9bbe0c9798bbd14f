// Finds routers, links, risks, services, groups and LSPs by what is typed.

import { json } from './api.js';
import { number, riskName } from './format.js';
import { editsWithin, find, fold, Unknown } from './match.js';
import { kindOf, nameOf, titleOf } from './network.js';
import { href, linkHref, lspHref } from './route.js';

/** @import {Found} from './match.js' */
/** @import {Link, Network, Risk, Router} from './network.js' */
/** @import {LSP, Page} from './types.js' */

/** @typedef {{kind: string, name: string, target: string, guess?: boolean, edits?: number}} Hit */

const EACH = 5; // hits of one kind
const GUESSES = 3;

/**
 * Puts the items that have an ID before those that match by name.
 * @template T
 * @param {T[]} exact @param {Found<T>} found @returns {Found<T>}
 */
const withIDs = (exact, found) => (exact.length > 0 ? { items: [...new Set([...exact, ...(found.guess ? [] : found.items)])], guess: false, edits: 0 } : found);

/** @param {Network} network @param {string} text */
const routersWithID = (network, text) => network.routers.filter((router) => [router.router_id, router.router_id6].includes(text.trim()));

/** @param {Network} network @param {string} text */
const risksWithID = (network, text) => (/^\s*\d+\s*$/.test(text) ? [network.risks.get(Number(text)) ?? []].flat() : []);

/** @param {Network} network @param {string} text */
export const findRouters = (network, text) => withIDs(routersWithID(network, text), find(network.routers, text, (router) => router.name));

/** @param {Network} network @param {string} text */
export const findRisks = (network, text) => withIDs(risksWithID(network, text), find(network.risks.values(), text, riskName));

/** Its ends come twice, so that they match in either order. @param {Network} network @param {string} text */
export const findLinks = (network, text) => find(network.links, text, (link) => `${link.a.name} ${link.b.name} ${titleOf(link)} ${link.spec.carrier ?? ''}`);

/**
 * Returns the one item that a name spells. Nothing less will do where the answer decides a path.
 * @template T
 * @param {string} kind @param {string} text @param {Found<T>} found @param {(item: T) => string} nameOfItem
 */
function spelt(kind, text, { items }, nameOfItem) {
  const same = items.filter((candidate) => fold(nameOfItem(candidate)) === fold(text.trim()));
  if (same.length !== 1) throw new Unknown(kind, text, text ? items.slice(0, GUESSES).map(nameOfItem) : []);
  return same[0];
}

/** @param {Network} network @param {string} [text] @returns {Router} */
export const routerNamed = (network, text = '') => (
  network.byName.get(text) ?? routersWithID(network, text)[0] ?? spelt('router', text.trim(), findRouters(network, text), (router) => router.name)
);

/** @param {Network} network @param {string} [text] @returns {Risk} */
export const riskNamed = (network, text = '') => (
  risksWithID(network, text)[0] ?? network.risksByName.get(text) ?? spelt('risk', text.trim(), findRisks(network, text), riskName)
);

/** Finds what the topology has. @param {Network} network @param {string} text @returns {Hit[]} */
export function searchNetwork(network, text) {
  /**
   * @template T
   * @param {Found<T>} found @param {(item: T) => Hit} hitOf @param {string} list the view that has them all
   */
  const hits = ({ items, guess, edits }, hitOf, list) => [
    ...items.slice(0, guess ? GUESSES : EACH).map((item) => ({ ...hitOf(item), guess, edits })),
    ...(!guess && items.length > EACH ? [more(list, text, items.length - EACH)] : []),
  ];
  const routers = findRouters(network, text);
  const places = [
    ...hits(routers, (router) => ({ kind: kindOf(router), name: router.name, target: href('router', { name: router.name }) }), 'routers'),
    ...hits(findRisks(network, text), (risk) => ({ kind: 'Risk', name: riskName(risk), target: href('risk', { id: risk.id }) }), 'risks'),
  ];
  // A router's own view lists its links, so they are offered only if they fit better than any router.
  const links = routers.guess ? findLinks(network, text) : { guess: false, edits: 0, items: network.linksNamed({ circuit: text }) };
  return links.guess && routers.items.length > 0 && routers.edits <= links.edits ? places : places.concat(hits(links, linkHit, 'links'));
}

/** @param {Link} link @returns {Hit} */
const linkHit = (link) => ({ kind: 'Link', name: titleOf(link), target: linkHref(nameOf(link)) });

/** @param {string} list @param {string} name @param {number} rest @returns {Hit} */
const more = (list, name, rest) => ({ kind: '', name: `${number(rest)} more ${list === 'lsps' ? 'LSPs' : list}…`, target: href(list, { name }) });

/** Finds what only the daemon has all of. @param {string} text @param {AbortSignal} signal @returns {Promise<Hit[]>} */
export async function searchDaemon(text, signal) {
  /** @param {string} list @param {string} kind @param {(item: LSP) => string} targetOf */
  const search = async (list, kind, targetOf) => {
    /** @type {Page<LSP>} */
    const { items, next, counts = {}, suggestions = [] } = await json(list, { query: { name: text, limit: EACH, count: true }, signal });
    return [
      ...items.map((item) => ({ kind, name: item.name, target: targetOf(item) })),
      ...(next ? [more(list, text, Object.values(counts).reduce((sum, n) => sum + n, -EACH))] : []),
      ...suggestions.slice(0, GUESSES).map((name) => ({ kind, name, target: href(list, { name }), guess: true, edits: editsWithin(fold(text), fold(name)) })),
    ];
  };
  return (await Promise.all([
    search('services', 'Service', ({ name }) => href('service', { name })),
    search('groups', 'Group', ({ name }) => href('group', { name })),
    search('lsps', 'LSP', lspHref),
  ])).flat();
}

/** Keeps the matches, or else the closest guesses. @param {Hit[]} hits */
export function best(hits) {
  const least = Math.min(...hits.map((hit) => hit.edits ?? 0));
  return hits.filter((hit) => (hit.edits ?? 0) === least);
}
