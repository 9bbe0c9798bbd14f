// The record of what happened, and the routes of any past moment.

import { json } from '../api.js';
import { h } from '../dom.js';
import { capitalise, count, delay, moment, time } from '../format.js';
import { href } from '../route.js';
import { form, textInput } from './form.js';
import { actions, linkButton, note, removable, section, verdict } from './parts.js';
import { causeText, GROUP_STATES, memberCard, routeText, SERVICE_STATES } from './words.js';

/** @import {Scene} from '../map/scene.js' */
/** @import {Link, Network} from '../network.js' */
/** @import {Course, Entry, Group, LSP, Page, PastLSP, Service} from '../types.js' */
/** @import {Context, View} from './parts.js' */

const PAGE = 40;
const MOST = 1000; // LSPs that one request gives
const LETTERED = 4; // LSPs, up to which each has a colour and a card

/** The API's filters, with their words. */
const FILTERS = { lsp: 'LSP', group: 'Group', service: 'Service', drain: 'Drain', link: 'Link', srlg: 'Risk', who: 'By' };

/** @type {Record<string, string | undefined>} */
const KINDS = {
  lsp_added: 'Appeared', lsp_removed: 'Removed', lsp_no_path: 'No path', lsp_stuck: 'Cannot move', lsp_rerouted: 'Moved by its router or the IGP',
  link_down: 'Went down', link_up: 'Came up', router_down: 'Went down', router_up: 'Came up', drain_started: 'Started', drain_ended: 'Ended',
  session_synced: 'Reported its LSPs', history_lost: 'Part of the record is lost',
};

/** A service, its group and a drain may have one name. @type {Record<string, string | undefined>} */
const HOLDERS = { service: 'Service ', group: 'Group ', drain: 'Drain ' };

/** @type {View} */
export async function timeline(context) {
  const { params, scene, signal, store } = context;
  const filter = Object.fromEntries(Object.keys(FILTERS).flatMap((key) => (params[key] ? [[key, params[key]]] : [])));
  const to = (/** @type {Record<string, string | number | undefined>} */ changes) => href('timeline', { ...params, ...changes });
  const typed = params.when && moment(params.when, 'the moment').toISOString();
  /** @type {Page<Entry>} */
  const { items, next } = await json('history', { query: { ...filter, until: typed, cursor: Number(params.cursor) || undefined, limit: PAGE }, signal });
  const picked = items.find((entry) => entry.time === params.at && String(entry.id) === params.entry);
  // The daemon's own times have nanoseconds, which a Date would lose.
  const instant = picked?.time ?? (params.at ? moment(params.at, 'the moment').toISOString() : typed);
  const past = instant ? await routesAt(context, filter, instant, picked) : [];
  if (picked) drawEntry(scene, picked);
  const chips = removable(Object.entries(FILTERS).filter(([key]) => filter[key]).map(([key, word]) => [to({ [key]: undefined, cursor: undefined }), `${word} ${filter[key]}`]));
  const rows = items.map((entry) => h('li', {}, h('a', { href: to({ entry: entry.id, at: entry.time }), 'aria-current': entry === picked && 'true' }, entryText(entry))));
  return {
    title: 'Timeline',
    subtitle: instant ? `The map shows the routes at ${time(instant)}` : 'Pick an entry or a moment to see the routes as they were',
    controls: form({ ...context, amend: (changes) => context.amend({ ...changes, at: undefined, entry: undefined, cursor: undefined }) },
      textInput(context, 'when', 'Moment', { type: 'datetime-local', step: '1', class: 'moment' })),
    content: [
      store.summary?.leadership.leader === false && verdict('warn', 'This daemon is a standby', 'Its history lacks the leader’s moves and changes. Ask the daemon that led at the time.'),
      chips,
      picked && h('ol', { class: 'timeline picked' }, h('li', {}, h('a', { href: to({ entry: undefined, at: undefined }), 'aria-current': 'true' }, entryText(picked)))),
      ...past,
      section(typed ? `Up to ${time(typed)}` : 'The latest first', rows.length > 0 ? h('ol', { class: 'timeline' }, rows) : note('Nothing is on record.')),
      actions(Boolean(params.cursor) && linkButton(to({ cursor: undefined }), 'Latest'), Boolean(next) && linkButton(to({ cursor: next }), 'Earlier')),
    ],
  };
}

/** @param {Entry} entry */
function entryText(entry) {
  const { time: when, kind, name, before, after, detail, who, approver, reason } = entry;
  const cause = [detail, reason && `“${reason}”`, who && `by ${who}`, approver && `approved by ${approver}`].filter(Boolean).join(', ');
  return [
    h('time', { datetime: when }, time(when)),
    h('strong', {}, name && `${HOLDERS[kind.split('_')[0]] ?? ''}${name}: `, happening(entry)),
    cause && h('span', {}, capitalise(cause)),
    before && h('span', {}, `From ${wayText(before)}`),
    after && h('span', {}, `${before ? 'To' : 'On'} ${wayText(after)}`),
  ];
}

/** @param {Entry} entry */
function happening({ kind, subject, cause, state }) {
  if (kind === 'lsp_moved' && cause) return causeText(cause);
  if (kind === 'intent_changed') return capitalise(`${subject === 'lsp' ? 'LSP' : subject} ${state}`);
  if (state) return (subject === 'service' ? SERVICE_STATES : GROUP_STATES)[state]?.[1] ?? capitalise(state);
  return KINDS[kind] ?? capitalise(kind.replaceAll('_', ' ').replace('lsp', 'LSP'));
}

/** @param {Course} course */
function wayText({ routers, branches, hops = [], delay_us: us }) {
  const way = branches ? `equal-cost branches over ${[...new Set(branches.flat())].join(', ')}` : (routers?.join(' › ') ?? hops.join(' '));
  return (way || 'no path') + (us ? ` (${delay(us)})` : '');
}

/** @param {Course} course */
function routeOf({ routers = [], branches, addresses = [] }) {
  const ends = branches ?? routers.slice(1).map((router, i) => [routers[i], router]);
  return { links: ends.map(([from, to], i) => ({ from, to, address: addresses[i] })) };
}

/** Returns the LSPs of today that the filter names, or all. @param {Context} context @param {Record<string, string>} filter @returns {Promise<Page<LSP>>} */
async function present({ signal }, { lsp, group, service }) {
  const query = { name: lsp ?? group ?? service, limit: MOST };
  if (lsp || !query.name) return json('lsps', { query, signal });
  /** @type {Page<Group | Service>} */
  const { items } = await json(group ? 'groups' : 'services', { query, signal });
  const holder = items.find(({ name }) => name === query.name);
  return { items: holder && 'legs' in holder ? holder.legs.flatMap(({ there, back }) => [there ?? [], back ?? []].flat()) : (holder?.members ?? []) };
}

/**
 * Draws the routes of a moment, and describes them. An LSP that has not moved since ran where it runs today.
 * @param {Context} context @param {Record<string, string>} filter @param {string} at @param {Entry} [picked]
 */
async function routesAt(context, filter, at, picked) {
  const { scene, signal } = context;
  const { lsp, group, service } = filter;
  /** @type {[Page<Entry>, PastLSP[], Page<LSP>]} */
  const [earlier, moved, today] = await Promise.all([
    json('history', { query: { until: at, limit: 1 }, signal }), json('history/routes', { query: { at }, signal }), present(context, filter),
  ]);
  if (earlier.items.length === 0) return [verdict('warn', 'The record does not reach back so far', 'The routes of that moment are not known.')];

  const key = (/** @type {{from?: string, name?: string}} */ l) => JSON.stringify([l.from, l.name]);
  const meant = (/** @type {PastLSP} */ l) => (!lsp || l.name === lsp) && (!group || l.groups?.includes(group)) && (!service || l.service === service);
  const all = [...new Map([...today.items, ...moved].filter(meant).map((l) => [key(l), l])).values()]
    .filter((l) => l.path?.route).sort((p, q) => p.name.localeCompare(q.name));
  if (all.length === 0) return [note('No LSP had a path then.')];

  const few = all.length <= LETTERED;
  const shown = few ? all : all.filter((l) => (picked ? key(l) === key(picked) : false));
  if (!few) scene.tint([{ links: [...new Set(all.flatMap((l) => scene.linksOf(l.path?.route)))], colour: shown.length > 0 ? 'former' : 'path-0', width: 2.5, meaning: 'Carried an LSP then' }]);
  shown.forEach((l, i) => scene.router(l.from).router(l.to).member(l.path?.route, i, l.name));
  return [
    !few && note(today.next ? `The map shows ${count(all.length, 'LSP')}, which are not all. Open the timeline of one LSP, group or service.` : `${count(all.length, 'LSP')} had a path then.`),
    ...shown.map(({ name, path }, i) => memberCard(i, h('span', {}, name), path?.route && routeText(path.route))),
  ];
}

/** @param {Scene} scene @param {Entry} entry */
function drawEntry(scene, { before, links = [], kind }) {
  if (before) scene.path(routeOf(before), { colour: 'former', dashed: true }, 'Before this move');
  scene.glow(links.flatMap((text) => linksCalled(scene.network, text)), kind === 'link_down' ? 'bad' : 'lit', kind === 'link_down' ? 'Went down' : 'Concerned');
}

/**
 * Finds links by a name of the record: "A-B (INTERFACE) [CIRCUIT]" or "LAN NAME". Routers' names may have dashes too.
 * @param {Network} network @param {string} text
 * @returns {Link[]}
 */
function linksCalled(network, text) {
  const lan = text.startsWith('LAN ') && network.byName.get(text.slice('LAN '.length));
  if (lan) return lan.links;
  const [, ends = '', id, circuit] = /^(.*?)(?: \(([\d.:a-f]+)\))?(?: \[(.*)\])?$/.exec(text) ?? [];
  for (const { index } of ends.matchAll(/-/g)) {
    const [a, b] = [ends.slice(0, index), ends.slice(index + 1)];
    const link = network.linksNamed({ a, b, interface: id, circuit })[0] ?? network.absentLink({ spec: { a, b, a_addr: id, circuit } });
    if (link) return [link];
  }
  return [];
}
