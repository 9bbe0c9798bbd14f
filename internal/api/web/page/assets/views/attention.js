// The first view: what needs attention.

import { json } from '../api.js';
import { h, icon } from '../dom.js';
import { capitalise } from '../format.js';
import { href } from '../route.js';
import { drainRow, phaseOf } from './drains.js';
import { anchor, figures, list, note, section, toneIcon, verdict } from './parts.js';
import { groupRow, lspRow, proposalRow, serviceRow } from './words.js';

/** @import {Scene} from '../map/scene.js' */
/** @import {Concern, Group, LSP, Page, Proposal, Service} from '../types.js' */
/** @import {Context, Tone, View} from './parts.js' */

/** @typedef {Service | Group | LSP | Proposal} Item */

const SHOWN = 5; // of each concern

/** @type {Record<string, Tone | undefined>} */
const SEVERITIES = { critical: 'bad', warning: 'warn' };

/** @type {View} */
export async function attention(context) {
  const { store } = context;
  const { summary, drains, demo, blindness } = store;
  if (!summary) throw new Error('the daemon does not answer');
  const current = drains.filter((drain) => phaseOf(drain) !== 'over');
  const outages = summary.attention.find(({ kind }) => kind === 'groups_outage')?.count ?? 0;
  const { groups, lsps } = summary;
  const down = lsps['no-path'] + lsps.broken;
  const concerns = await Promise.all(summary.attention.map((concern) => describe(concern, context)));
  return {
    title: summary.attention.some((concern) => SEVERITIES[concern.severity]) ? 'Needs attention' : blindness ? 'No LSP is known' : 'All is well',
    content: [
      figures([
        outages > 0 ? [outages, outages === 1 ? 'Outage' : 'Outages', 'bad'] : [groups.disjoint, 'Groups disjoint', 'good'],
        [groups.shared, 'Sharing a risk', 'warn'],
        [down, down === 1 ? 'LSP down' : 'LSPs down', 'bad'],
      ]),
      blindness && verdict('plain', blindness, ['You can still ', anchor(href('pair'), 'find the best pair'), ' between any two routers.']),
      concerns.length > 0 ? concerns : !blindness && verdict('good', 'Nothing needs attention', 'No group shares a risk, every LSP has a path, and the topology is fresh.'),
      current.length > 0 && section('Drains', list(current.slice(0, SHOWN).map((drain) => drainRow(store, drain))), note(anchor(href('calendar'), 'Open the calendar'))),
      demo && h('p', { class: 'hint' }, icon('cut'), 'This network is simulated. Click a link, cut its fibre, and watch the repair.'),
    ],
  };
}

/** @param {Concern} concern @param {Context} context */
async function describe(concern, { scene, signal }) {
  const heading = [toneIcon(SEVERITIES[concern.severity] ?? 'plain'), capitalise(concern.text)];
  const [, collection, filter] = /\/(services|groups|lsps|proposals)\?(.*)/.exec(concern.list ?? '') ?? [];
  if (!collection) return h('section', { class: 'concern', 'data-key': concern.kind }, h('h2', {}, heading), concern.examples?.map(note),
    concern.list?.endsWith('/calendar') && note(anchor(href('calendar'), 'Open the calendar')));

  const query = Object.fromEntries(new URLSearchParams(filter));
  /** @type {Page<Item>} */
  const { items } = await json(collection, { query: { ...query, limit: SHOWN }, signal });
  markTrouble(scene, items);
  return h('section', { class: 'concern', 'data-key': concern.kind },
    h('h2', {}, heading),
    list(items.map(rowOf)),
    concern.count > SHOWN && note(anchor(href(collection, query), 'Show all')));
}

/** @param {Item} item */
function rowOf(item) {
  if ('legs' in item) return serviceRow(item);
  if ('moves' in item) return proposalRow(item);
  return 'members' in item ? groupRow(item) : lspRow(item);
}

/** @param {Scene} scene @param {Item[]} items */
function markTrouble(scene, items) {
  const { byName } = scene.network;
  for (const item of items) {
    if ('condition' in item && (item.condition === 'no-path' || item.condition === 'broken')) {
      const lone = [item.from, item.to].find((name) => byName.get(name)?.links.length === 0);
      scene.mark(byName.get(lone ?? item.from), { colour: 'bad', symbol: 'cross', text: lone ? `${lone}: cut off` : `${item.from}: LSP down` });
    }
    if (!('members' in item) || item.state !== 'shared') continue;
    const { asked, srlgs, nodes } = item.shared;
    for (const risk of asked.includes('srlg') ? srlgs : []) scene.risk(risk, 'warn', 'Risk that a group shares');
    for (const name of asked.includes('node') ? nodes : []) scene.mark(byName.get(name), { colour: 'warn', symbol: 'alert', text: name });
  }
}
