// What surrounds the view: the connection's state, the legend, the cut fibres and the latest events.

import { byId, h, update } from './dom.js';
import { capitalise, count, time } from './format.js';
import { Scene } from './map/scene.js';
import { nameText } from './network.js';
import { href, linkHref, lspHref } from './route.js';
import { storedToken } from './token.js';
import { anchor, badge, verdict } from './views/parts.js';
import { mendButton } from './views/whatif.js';
import { causeText, GROUP_STATES, SERVICE_STATES } from './views/words.js';

/** @import {Store} from './store.js' */
/** @import {Happening} from './types.js' */

const SHOWN_EVENTS = 3;
const SHOWN_CUTS = 2;
const RECENT = 5 * 60_000; // milliseconds

const QUIET = ['session_up', 'session_synced'];

/** @type {Record<string, string | undefined>} */
const EVENTS = { lsp_no_path: 'No path', lsp_stuck: 'Cannot move', lsp_rerouted: 'Rerouted', topology_changed: 'The topology changed' };

/** @param {Store} store */
export function showStatus(store) {
  const { summary, network, cuts } = store;
  const live = store.reachable && store.streaming;
  const away = !store.reachable && Boolean(summary);
  const lans = network.routers.filter((router) => router.lan).length;
  document.body.classList.toggle('offline', away);
  update(byId('away', HTMLElement), away && verdict('bad', 'The daemon does not answer', 'This is the last that it said. The page keeps trying.'));
  byId('reoptimise', HTMLElement).hidden = summary?.caller.role !== 'operator';
  update(byId('pending', HTMLElement), summary?.proposals || undefined);
  byId('sign-out', HTMLElement).hidden = !storedToken();
  update(byId('totals', HTMLElement), summary && [
    summary.topology?.name, count(network.routers.length - lans, 'router'), lans && count(lans, 'LAN'),
    count(network.links.length, 'link'), count(summary.sessions, 'session'),
  ].filter(Boolean).join(' · '));
  update(byId('connection', HTMLElement), [
    summary?.leadership.leader === false && badge('warn', 'Standby'),
    summary?.observe_only && badge('plain', 'Observing only'),
    summary?.topology?.stale && badge('warn', 'Stale topology'),
    live ? h('span', { class: 'live' }, 'Live') : badge('bad', store.reachable ? 'No events' : 'Disconnected'),
  ]);
  update(byId('cuts', HTMLElement), cuts.length > 0 && [
    badge('bad', `${count(cuts.length, 'fibre')} cut`),
    ...cuts.slice(0, SHOWN_CUTS).map((cut) => anchor(linkHref(cut), nameText(cut))),
    mendButton(store, cuts.length > 1 ? 'Mend all' : 'Mend', { links: cuts }),
  ]);
  update(byId('events', HTMLElement), news(store.events).slice(0, SHOWN_EVENTS).map((event) => eventRow(store, event)));
}

/** Returns what the map shows in every view: drains, and links that are down. @param {Store} store */
export function standingScene(store) {
  const { network, drains, down } = store;
  const scene = new Scene(network);
  for (const drain of drains.filter(({ active }) => active)) {
    const links = network.linksOf(drain);
    scene.line(links, { colour: 'warn', dashed: true }, 'Drained');
    for (const link of links) scene.mark(link, { colour: 'warn', symbol: 'pause' });
  }
  for (const link of down) {
    scene.line([link], { colour: 'bad', dashed: true }, store.isCut(link) ? 'Cut fibre' : 'Link down').mark(link, { colour: 'bad', symbol: 'cross' });
  }
  return scene;
}

/** @param {Scene[]} scenes */
export function showLegend(scenes) {
  const keys = scenes.flatMap((scene) => [...scene.keys.values()]);
  update(byId('legend', HTMLElement), keys.map(({ colour, style, text }) => h('li', { class: `${colour} ${style}` }, text)));
}

/** Keeps the last word on each thing, unless that is only that it works. @param {Happening[]} events the newest first */
function news(events) {
  const subject = (/** @type {Happening} */ e) => `${e.kind.split('_')[0]} ${e.lsp ?? e.name ?? e.peer}`;
  return events
    .filter((event) => Date.now() - Date.parse(event.time) < RECENT)
    .filter((event, i) => events.findIndex((other) => subject(other) === subject(event)) === i)
    .filter(({ kind, cause, detail }) => !(QUIET.includes(kind) || (kind === 'lsp_moved' && cause === 'placement') || (kind.endsWith('_changed') && detail === 'disjoint')));
}

/** @param {Store} store @param {Happening} event */
function eventRow(store, event) {
  const { time: when, kind, name, lsp, peer, detail } = event;
  const [view] = kind.split('_');
  const subject = name && (lsp ? anchor(lspHref({ id: lsp, name }), name) : ['group', 'service'].includes(view) ? anchor(href(view, { name }), name) : name);
  return h('li', { title: detail }, h('time', { datetime: when }, time(when)), (subject || peer) && h('b', {}, subject || peer), h('span', {}, eventText(store, event)));
}

/** @param {Store} store @param {Happening} event */
function eventText({ summary }, { kind, cause, detail, name = '' }) {
  const { count: outages = 0, examples = [] } = summary?.attention.find((concern) => concern.kind === 'groups_outage') ?? {};
  if (kind === 'group_changed' && detail === 'degraded' && examples.includes(name)) return 'Outage';
  if (kind === 'group_changed' && detail === 'degraded' && outages > examples.length) return 'Member down, or outage';
  if (kind === 'group_changed') return GROUP_STATES[detail ?? '']?.[1];
  if (kind === 'service_changed') return SERVICE_STATES[detail ?? '']?.[1];
  if (kind === 'lsp_moved' && cause) return cause === 'failure' ? 'Repaired' : causeText(cause);
  return EVENTS[kind] ?? capitalise(kind.replaceAll('_', ' '));
}
