// One LSP, with its moves and their causes.

import { failedWith, json } from '../api.js';
import { stated, vocabulary } from '../constraints.js';
import { h } from '../dom.js';
import { bandwidth, time } from '../format.js';
import { formerRoute } from '../former.js';
import { href } from '../route.js';
import { actions, anchor, facts, joined, linkButton, note, section, verdict } from './parts.js';
import { endsText, lspBadge, moveText, pathText } from './words.js';

/** @import {LSP, Move, Page} from '../types.js' */
/** @import {Context, View} from './parts.js' */

/** @type {Record<string, string | undefined>} */
const SETUPS = { 'rsvp-te': 'RSVP-TE', 'sr-mpls': 'SR-MPLS', srv6: 'SRv6' };

/** @type {View} */
export async function lsp(context) {
  const { params, scene } = context;
  const l = await findLSP(context);
  if (!l) return { kind: 'LSP', title: params.name ?? 'Unknown', content: verdict('bad', 'This LSP is gone', 'No router reports it now. If its router does again, it will be shown here.') };
  const words = await vocabulary();
  const constraints = words.constraints.filter(({ key }) => key !== 'setup' && key !== 'bandwidth_bps');
  const history = l.history ?? [];
  const picked = history.find((move) => move.time === params.at);
  scene.router(l.from).router(l.to)
    .path(l.path?.route, { colour: 'path-0' }, 'Its path')
    .path((l.pending ?? l.proposed)?.route, { colour: 'path-2', dashed: true }, l.pending ? 'Sent to the router' : 'Proposed');
  if (picked) scene.path(picked.path.route, { colour: 'path-1' }, `From ${time(picked.time)}`);
  else scene.path(formerRoute(l.id, l.path?.route), { colour: 'former', dashed: true }, 'Before the last move');

  const entries = history.toReversed().map((move) => entry(l, move, move === picked));
  return {
    kind: 'LSP',
    title: l.name || `LSP ${l.id}`,
    subtitle: endsText(l),
    content: [
      h('article', { class: 'card path-0' }, h('h2', {}, h('span', {}, 'Path'), lspBadge(l)), pathText(l)),
      Boolean(l.proposal) && verdict('warn', 'A move is proposed', anchor(href('proposal', { id: l.proposal }), 'See the proposal')),
      section('History', entries.length > 0 ? h('ol', { class: 'timeline' }, entries) : note('No move is on record.'),
        l.name && actions(linkButton(href('timeline', { lsp: l.name }), 'Its timeline'))),
      section('Details', facts({
        Service: l.service && anchor(href('service', { name: l.service }), l.service),
        Groups: l.groups && joined(l.groups.map((name) => anchor(href('group', { name }), name))),
        Setup: SETUPS[l.setup] ?? l.setup,
        [l.setup === 'rsvp-te' ? 'Hops' : 'SIDs']: l.path?.hops.join(', '),
        Bandwidth: l.bandwidth_bps && bandwidth(l.bandwidth_bps),
        ...stated([...constraints, ...words.handling], l),
        Colour: l.color,
        'Binding SID': l.binding_sids?.join(', '),
        'Binding SID asked for': l.asked_binding_sid,
        Control: [l.delegated ? 'Delegated' : 'Not delegated', l.initiated && ', created by pced'],
        'Router says': l.status,
        Session: l.peer && [l.peer, l.orphan && ' (down)'],
      })),
    ],
  };
}

/** Returns the LSP that the address means, and never another that has its ID now. @param {Context} context */
async function findLSP({ params: { id = '', name, from }, signal }) {
  if (!/^\d{1,16}$/.test(id)) throw new Error('the address does not say which LSP');
  /** @param {string | number} key @returns {Promise<LSP | undefined>} */
  const byID = (key) => /** @type {Promise<LSP>} */ (json(`lsps/${key}`, { signal })).catch((error) => (failedWith(error, 404) ? undefined : Promise.reject(error)));
  const isMeant = (/** @type {LSP} */ l) => (!name || l.name === name) && (!from || l.from === from);
  const found = await byID(id);
  if (found && isMeant(found)) return found;
  if (!name || !from) return undefined;
  /** @type {Page<LSP>} */
  const { items } = await json('lsps', { query: { name }, signal });
  const again = items.find(isMeant);
  return again && byID(again.id);
}

/** @param {LSP} l @param {Move} move @param {boolean} picked */
function entry(l, move, picked) {
  const { hops, route } = move.path;
  const way = hops.length === 0 ? 'Withdrawn' : (route?.nodes ?? hops).join(' › ');
  return h('li', {}, h('a', { href: href('lsp', { id: l.id, name: l.name, from: l.from, at: picked ? undefined : move.time }), 'aria-current': picked && 'true' },
    h('time', { datetime: move.time }, time(move.time)), h('strong', {}, moveText(move)), h('span', {}, way)));
}
