// Plans that wait for a person's approval.

import { failedWith, json } from '../api.js';
import { capitalise, count, time } from '../format.js';
import { href, lspHref } from '../route.js';
import { turner } from './lists.js';
import { loadChangeRow } from './load.js';
import { drawMoves, moveCards } from './moves.js';
import { actions, anchor, button, facts, joined, list, note, row, section, verdict } from './parts.js';
import { badgeOf, GROUP_STATES, PROPOSAL_STATES, proposalRow, sharedThings } from './words.js';

/** @import {Page, Proposal} from '../types.js' */
/** @import {Context, View} from './parts.js' */

const PAGE = 50;
const SHOWN_LINKS = 8;

/** @type {View} */
export async function proposals({ params, store, signal }) {
  if (store.summary?.leadership.leader === false) {
    return { title: 'Proposals', content: [verdict('warn', 'This daemon is a standby', 'Only the one that leads has proposals. Some may be waiting there.')] };
  }
  /** @type {Page<Proposal>} */
  const { items, next } = await json('proposals', { query: { cursor: Number(params.cursor) || undefined, limit: PAGE }, signal });
  const sections = Object.entries(PROPOSAL_STATES).map(([state, [, heading]]) => {
    const some = items.filter((p) => p.state === state);
    return some.length > 0 && section(heading, list(some.map(proposalRow)));
  });
  const rules = (store.summary?.approval ?? []).map(({ causes, head_ends: heads, services, mode }) => note([
    `Moves${causes ? ` for ${causes.join(', ')}` : ''}${heads ? ` from ${heads.join(', ')}` : ''}${services ? ` of ${services.join(', ')}` : ''}: `,
    { propose: 'wait for approval.', leave: 'are never made.' }[mode] ?? 'are made at once.',
  ]));
  return {
    title: 'Proposals',
    subtitle: 'Moves that pced makes only once a person approves',
    content: [
      items.length === 0 && note('Nothing waits for approval.'),
      ...sections,
      turner((changes) => href('proposals', changes), params.cursor, next),
      section('The policy', rules.length > 0 ? rules : note('No move needs approval. The setting “approval” changes that.')),
    ],
  };
}

/** Tells of the proposals that hold up a service or a drain. @param {Context} context @param {Record<string, string>} filter */
export async function waitingProposals({ store, signal }, filter) {
  /** @type {Page<Proposal>} */
  const { items } = store.summary?.proposals && store.summary.leadership.leader ? await json('proposals', { query: { ...filter, state: 'pending', limit: PAGE }, signal }) : { items: [] };
  return items.length > 0 ? [section('Waiting for approval', list(items.map(proposalRow)))] : [];
}

/** @type {View} */
export async function proposal(context) {
  const { params: { id = '' }, scene, signal } = context;
  if (!/^\d{1,19}$/.test(id)) throw new Error('the address does not say which proposal');
  /** @type {Proposal | undefined} */
  const p = await /** @type {Promise<Proposal>} */ (json(`proposals/${id}`, { signal })).catch((error) => (failedWith(error, 404) ? undefined : Promise.reject(error)));
  if (!p) {
    const detail = ['It was carried out, or withdrawn because the network has changed. See the ', anchor(href('timeline'), 'timeline'), ', or ', anchor(href('proposals'), 'what waits now'), '.'];
    return { kind: 'Proposal', title: 'No longer open', content: verdict('plain', 'This proposal is gone', detail) };
  }
  drawMoves(scene, p.moves);
  const groupRows = p.groups.map(({ name, before, after, shared }) => {
    const things = after === 'shared' ? `; would share ${sharedThings(shared).map((thing) => thing.textContent).join(', ')}` : '';
    return row(href('group', { name }), name, `Now: ${(GROUP_STATES[before]?.[1] ?? before).toLowerCase()}${things}`, badgeOf(GROUP_STATES, after));
  });
  return {
    kind: 'Proposal',
    title: `Move ${p.moves.length === 1 ? p.moves[0].name : count(new Set(p.moves.map((move) => move.id)).size, 'LSP')}`,
    subtitle: `Proposed at ${time(p.since)}`,
    content: [
      judge(p),
      facts({ State: badgeOf(PROPOSAL_STATES, p.state), Services: p.services && joined(p.services.map((name) => anchor(href('service', { name }), name))) }),
      decision(context, id, p),
      ...moveCards(p.moves),
      p.displaces && section('Would have to give way', list(p.displaces.map((l) => row(lspHref(l), l.name, `From ${l.from}, priority ${l.priority}`)))),
      groupRows.length > 0 && section('Groups afterwards', list(groupRows)),
      p.links.length > 0 && section('Links afterwards', list(p.links.slice(0, SHOWN_LINKS).map(loadChangeRow)),
        p.links.length > SHOWN_LINKS && note(`And ${count(p.links.length - SHOWN_LINKS, 'less loaded link')}.`)),
    ],
  };
}

/** @param {Proposal} p */
function judge({ moves, groups, links, displaces = [] }) {
  const last = [...new Map(moves.map((move) => [move.id, move])).values()];
  const withdrawn = last.filter(({ after }) => after.hops.length === 0).length;
  const overbooked = links.filter((l) => (l.percent ?? 0) > 100 && l.booked_bps > l.before_bps).length;
  const exposed = groups.filter(({ after }) => after !== 'disjoint' && after !== 'paired').length;
  const [first, ...rest] = [
    withdrawn > 0 && `${count(withdrawn, 'LSP')} would be left without a path`,
    displaces.length > 0 && `${count(displaces.length, 'LSP')} of lower priority would be displaced`,
    overbooked > 0 && `${count(overbooked, 'link')} would be overbooked`,
    exposed > 0 && `${count(exposed, 'group')} would not be disjoint`,
  ].flatMap((text) => text || []);
  if (first) return verdict(withdrawn + overbooked > 0 ? 'bad' : 'warn', first, rest.map((text) => `${capitalise(text)}. `).join(''));
  return verdict('good', 'Nothing would be worse off', groups.length > 0 ? 'Its groups would be disjoint, and no link would overfill.' : 'No link would overfill.');
}

/** @param {Context} context @param {string} id @param {Proposal} p */
function decision({ store }, id, { state }) {
  if (state === 'observed') return note('This daemon only observes, so nothing can be approved.');
  /** @param {string} verb @param {string} done */
  const decide = (verb, done) => async () => {
    await json(`proposals/${id}/${verb}`, { method: 'POST' }).catch((error) => {
      store.invalidate();
      throw failedWith(error, 404) ? new Error('nothing was done: the proposal has just been decided by somebody else, or withdrawn') : error;
    });
    await store.settled();
    location.hash = href('proposals');
    return done;
  };
  return store.mayAct && actions(
    button('primary', 'Approve', decide('approve', 'Approved. pced is carrying it out.')),
    state === 'pending' && button('secondary', 'Reject', decide('reject', 'Rejected. The LSPs stay where they are.')),
  );
}
