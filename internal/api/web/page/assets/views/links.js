// The list of links, with their load now or after the worst single failure.

import { json } from '../api.js';
import { h } from '../dom.js';
import { bandwidth, count, number } from '../format.js';
import { titleOf } from '../network.js';
import { href } from '../route.js';
import { findLinks } from '../search.js';
import { foundPage, nameFilter } from './lists.js';
import { byLink, drawLoads, gauge, loadText } from './load.js';
import { choices, note } from './parts.js';
import { linkRow } from './plant.js';
import { study } from './study.js';

/** @import {Child} from '../dom.js' */
/** @import {Load, Page, Sweep} from '../types.js' */
/** @import {Context, View} from './parts.js' */

const PAGE = 1000; // the most that the API gives at once
const MOST = 5 * PAGE; // directions

/** @type {View} */
export async function links(context) {
  const { params, store: { network, summary }, scene } = context;
  const worst = params.load === 'worst';
  const [all, remarks] = summary?.topology ? await (worst ? worstLoads(context) : presentLoads(context)) : [[], []];
  const loads = byLink(network, all);
  if (loads.size > 0) drawLoads(scene, loads);
  const found = findLinks(network, params.name ?? '');
  const matching = new Set(found.items);
  const items = found.guess ? found.items : [...new Set([...[...loads.keys()].filter((link) => matching.has(link)), ...found.items])];
  const page = foundPage(context, 'links', { ...found, items }, titleOf, (link) => {
    const load = loads.get(link);
    return load ? linkRow(link, gauge(load), [loadText(load), worst && h('span', { class: 'row-cause' }, causeText(load))]) : linkRow(link);
  });
  return {
    title: 'Links',
    subtitle: 'The bandwidth that LSPs book, in each link’s fuller direction',
    controls: nameFilter(context, 'Filter by router, circuit or carrier'),
    content: [
      choices([[href('links', { name: params.name }), 'Now', !worst], [href('links', { name: params.name, load: 'worst' }), 'At worst, after any one failure', worst]]),
      ...remarks,
      all.length === 0 && note('No LSP books bandwidth.'),
      all.length >= MOST && note(`Only the fullest ${number(MOST)} directions have their load shown.`),
      ...page,
    ],
  };
}

/** @param {Context} context @returns {Promise<[Load[], Child[]]>} */
async function presentLoads({ signal }) {
  const loads = [];
  for (let cursor = 0; loads.length < MOST;) {
    /** @type {Page<Load>} */
    const { items, next } = await json('links', { query: { booked: true, bookings: 0, cursor, limit: PAGE }, signal });
    loads.push(...items);
    if (!next) break;
    cursor = next;
  }
  return [loads, []];
}

/** @param {Context} context @returns {Promise<[Load[], Child[]]>} */
async function worstLoads(context) {
  /** @type {[Sweep, Child, boolean]} */
  const [{ links: loads = [], links_unplayed: unplayed = 0 }, age] = await study(context, { path: 'sweep', query: { limit: MOST, play: 0 } }, ['Links', 'Playing every single failure on a copy…']);
  return [loads, [age, unplayed > 0 && note(`${count(unplayed, 'failure')} that hit less bandwidth than the others went unplayed, so a link could get fuller.`)]];
}

/** @param {Load} load */
const causeText = ({ failure, now_bps: now = 0 }) => (failure ? `If ${failure} fails; ${bandwidth(now)} now` : 'No failure adds to it');
