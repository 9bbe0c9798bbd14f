// How services, groups, LSPs and their paths read in every view.

import { h } from '../dom.js';
import { bandwidth, capitalise, count, delay, either, kilometres, number, riskName, time } from '../format.js';
import { pathColour, pathLetter } from '../map/palette.js';
import { href, linkHref, lspHref } from '../route.js';
import { anchor, badge, joined, note, row } from './parts.js';

/** @import {Child} from '../dom.js' */
/** @import {Group, LSP, Move, Proposal, Route, Service, Shared} from '../types.js' */
/** @import {Tone} from './parts.js' */

/** @type {Record<string, [Tone, string]>} */
export const GROUP_STATES = {
  outage: ['bad', 'Outage'],
  degraded: ['bad', 'Member down'],
  apart: ['bad', 'Directions apart'],
  shared: ['warn', 'Shared risk'],
  unverified: ['warn', 'Unverified'],
  disjoint: ['good', 'Disjoint'],
  paired: ['good', 'Co-routed'],
  incomplete: ['plain', 'Incomplete'],
};

/** @type {Record<string, [Tone, string]>} */
export const SERVICE_STATES = {
  down: ['bad', 'Down'],
  degraded: ['bad', 'Leg down'],
  shared: ['warn', 'Shared risk'],
  unverified: ['warn', 'Unverified'],
  disjoint: ['good', 'Protected'],
  up: ['good', 'Up'],
};

/** @type {Record<string, [Tone, string]>} */
export const PROPOSAL_STATES = { pending: ['warn', 'Waiting'], observed: ['plain', 'Not sent: observing only'], rejected: ['plain', 'Rejected'] };

/** @type {Record<string, [Tone, string]>} */
export const CONDITIONS = {
  routed: ['good', 'Routed'],
  moving: ['plain', 'Moving'],
  stuck: ['warn', 'Stuck'],
  'no-path': ['bad', 'No path'],
  broken: ['bad', 'Broken'],
  unknown: ['warn', 'Unknown'],
};

/** @type {Record<string, string | undefined>} */
const CAUSES = {
  failure: 'Its path failed',
  overlap: 'Left a shared risk',
  drain: 'Left a drain',
  constraint: 'Its path no longer met its constraints',
  placement: 'Got a path',
  partner: 'Moved for the sake of its group',
  improvement: 'Found a cheaper path',
  router: 'Moved by its router',
  preemption: 'Gave way to a higher priority',
  revert: 'Went back to its home path',
};

/** The same causes, of a move that has yet to be made. @type {Record<string, string | undefined>} */
const PURPOSES = {
  failure: 'To repair its path',
  overlap: 'To leave a shared risk',
  drain: 'To leave a drain',
  constraint: 'To meet its constraints again',
  placement: 'To get a path',
  partner: 'For the sake of its group',
  improvement: 'For a cheaper path',
  preemption: 'To give way to a higher priority',
  revert: 'To go back to its home path',
};

/** @type {Record<string, string | undefined>} */
const KINDS = { link: 'link', node: 'router', srlg: 'risk' };

/** @param {Record<string, [Tone, string]>} table @param {string} key */
export const badgeOf = (table, key) => badge(...(table[key] ?? ['plain', key]));

/** An LSP may be routed, and yet not be healthy. @param {LSP} lsp */
export function lspBadge({ condition, violation, overbooked }) {
  if (violation) return badge('bad', 'Breaks a constraint');
  return overbooked && condition === 'routed' ? badge('warn', 'Overbooked') : badgeOf(CONDITIONS, condition);
}

/** @param {Group} group */
function groupBadge({ state, outage, violating }) {
  if (outage) return badge('bad', 'Outage');
  return violating ? badge('bad', 'Breaks a constraint') : badgeOf(GROUP_STATES, state);
}

/** @param {string} cause */
export const causeText = (cause) => CAUSES[cause] ?? capitalise(cause);

/** @param {Move} move */
export const moveText = (move) => `${causeText(move.cause)}${move.detail ? `: ${move.detail}` : ''}${move.failed ? ' (the router did not move it)' : ''}`;

/** @param {{cause: string, detail?: string}} move */
export const purposeText = ({ cause, detail }) => `${PURPOSES[cause] ?? capitalise(cause)}${detail ? `: ${detail}` : ''}`;

/** One failure may take two moves to repair. @param {Move[] | undefined} history */
export function lastMoves(history) {
  const lines = history?.slice(-2).toReversed().map((move) => [h('time', { datetime: move.time }, time(move.time)), h('span', {}, moveText(move))]);
  return lines && h('p', { class: 'last-moves' }, lines);
}

/** Returns kinds of disjointness as "link, router or risk". @param {string[]} kinds */
export const kindsText = (kinds) => either(kinds.map((kind) => KINDS[kind] ?? kind));

/** @param {{from: string, to: string}} ends */
export const endsText = ({ from, to }) => `${from} → ${to}`;

/** @param {Group} group */
export const groupEnds = (group) => [...new Set(group.members.map(endsText))].join(', ');

/** Names what is shared; it is empty if nothing is. @param {Shared} shared */
export function sharedThings(shared) {
  return [
    ...shared.srlgs.map((risk) => anchor(href('risk', { id: risk.id }), riskName(risk))),
    ...shared.nodes.map((name) => anchor(href('router', { name }), name)),
    ...shared.links.map((name) => h('span', {}, name.startsWith('LAN ') ? name : `link ${name}`)),
    ...(shared.tags ?? []).map((tag) => h('span', {}, tag)),
  ];
}

/** Says whether TI-LFA could make members share until the IGP has converged. @param {Shared} shared */
export function localRepairNote({ local_repair: repair }) {
  if (!repair) return undefined;
  if (repair.verdict === 'ruled-out') return note('No local repair (TI-LFA) can take one member onto the links or risks of another.');
  if (repair.verdict === 'unknown') return note('It is not known where a local repair would take a member.');
  const links = [...new Set(repair.detours?.map(({ failed }) => failed))];
  const named = either(links.length > 3 ? [...links.slice(0, 2), `one of ${number(links.length - 2)} other links`] : links);
  return note(`If ${named} fails, local repair (TI-LFA) could make the members share more until the IGP converges.`);
}

/** @param {Group} group */
export function groupRow(group) {
  const shared = group.state === 'shared' ? sharedThings(group.shared).map((thing) => thing.textContent).join(', ') : '';
  const detail = [groupEnds(group), shared && h('span', { class: 'row-cause' }, `Shares ${shared}`)];
  return row(href('group', { name: group.name }), group.name, detail, groupBadge(group));
}

/** @param {Service} service */
export function serviceRow({ name, from, to, state, violating, definition: { bandwidth_bps: rate } }) {
  const mark = violating && state !== 'down' ? badge('bad', 'Breaks a constraint') : badgeOf(SERVICE_STATES, state);
  return row(href('service', { name }), name, `${from} ⇄ ${to}${rate ? ` · ${bandwidth(rate)}` : ''}`, mark);
}

/** @param {Proposal} proposal */
export function proposalRow({ id, since, state, moves }) {
  const names = [...new Set(moves.map(({ name }) => name))];
  const title = names.slice(0, 2).join(', ') + (names.length > 2 ? ` and ${number(names.length - 2)} more` : '');
  return row(href('proposal', { id }), title, `${time(since)} · ${moves[0] ? purposeText(moves[0]) : ''}`, badgeOf(PROPOSAL_STATES, state));
}

/** @param {LSP} lsp */
export const lspRow = (lsp) => row(lspHref(lsp), lsp.name || `LSP ${lsp.id}`, endsText(lsp), lspBadge(lsp));

/** Returns an amount of a route's metric. Delay and jitter are in microseconds. @param {string} metric @param {number} cost */
export function costText(metric, cost) {
  if (/delay|jitter/.test(metric)) return delay(cost);
  return metric === 'hops' ? count(cost, 'hop') : `${metric.length <= 3 ? metric.toUpperCase() : capitalise(metric)} ${number(cost)}`;
}

/** Gives each figure once, though it be the cost too. A past route has no cost. @param {Route} route */
const totalsText = (route) => [
  ...(/delay|hops/.test(route.metric) || !route.cost ? [] : [costText(route.metric, route.cost) + (route.metric === 'jitter' ? ' of jitter' : '')]),
  count(route.hops, 'hop'),
  ...(route.delay_us === undefined ? [] : [delay(route.delay_us)]),
  ...(route.length_km ? [kilometres(route.length_km)] : []),
  ...(route.containers ? [`${count(route.segments?.length ?? 0, 'SID')} in ${count(route.containers.length, 'container')}`] : []),
].join(' · ');

/**
 * Lists a route's routers and links, each of which leads to its own view.
 * @param {Route} route @param {string} [group] stays in view when a link is followed
 */
export function routeText(route, group) {
  const router = (/** @type {string} */ name) => anchor(href('router', { name }), name);
  const hops = route.links.map(({ from, to, address, circuit }) => {
    const target = linkHref({ a: from, b: to, interface: address }, group);
    const title = `Link ${circuit ? `${circuit} ` : ''}from ${from} to ${to}`;
    return ['\u00a0', h('a', { class: 'hop', href: target, 'aria-label': title, title }, '›'), ' ', router(to)];
  });
  const body = route.nodes
    ? [router(route.nodes[0]), ...hops.flat()]
    : ['Equal-cost branches: ', ...joined(hops.map((hop, i) => h('span', {}, router(route.links[i].from), hop)))];
  const circuits = [...new Set(route.links.flatMap(({ circuit }) => circuit ?? []))];
  return [h('p', { class: 'route' }, body), note(totalsText(route)), circuits.length > 0 && note(['Circuits ', joined(circuits.map((id) => h('span', { class: 'unbroken' }, id)))])];
}

/** A group's member, in the colour and with the letter that it has on the map. @param {number} member @param {Child} heading @param {...Child} children */
export function memberCard(member, heading, ...children) {
  return h('article', { class: `card ${pathColour(member)}` }, h('h2', {}, h('span', { class: 'letter' }, pathLetter(member)), heading), ...children);
}

/** Says where an LSP runs, and what is wrong with that. @param {LSP} lsp @param {string} [group] */
export function pathText({ path, obstacle, violation, overbooked }, group) {
  const texts = new Set([path?.flaw, violation, obstacle?.detail, overbooked && 'a link of its path has too little bandwidth']);
  const problems = [...texts].map((text) => text && h('p', { class: 'problem' }, capitalise(text)));
  return [...(path?.route ? routeText(path.route, group) : [path && note(path.hops.join(' '))]), ...problems];
}
