// After a cut in the demo: the LSPs that it hit and their groups, as they are now.

import { json } from '../api.js';
import { capitalise, count } from '../format.js';
import { formerRoute } from '../former.js';
import { list, section, verdict } from './parts.js';
import { groupRow, lspRow } from './words.js';

/** @import {Group, LSP, Page} from '../types.js' */
/** @import {View} from './parts.js' */

const ALL = 1000; // more groups and LSPs than the demo has

/** @type {View} */
export async function repair({ params, store, scene, signal }) {
  const ids = new Set(params.lsps?.split(',').map(Number));
  const options = { query: { limit: ALL }, signal };
  /** @type {[Page<LSP>, Page<Group>]} */
  const [allLSPs, allGroups] = await Promise.all([json('lsps', options), json('groups', options)]);
  const lsps = allLSPs.items.filter(({ id }) => ids.has(id)).sort((p, q) => Number(p.condition === 'routed') - Number(q.condition === 'routed'));
  const weak = allGroups.items.filter(({ name, state }) => state !== 'disjoint' && lsps.some((lsp) => lsp.groups?.includes(name)))
    .sort((p, q) => Number(q.outage ?? 0) - Number(p.outage ?? 0));
  for (const lsp of lsps) {
    scene.path(formerRoute(lsp.id, lsp.path?.route), { colour: 'former', dashed: true }, 'Before').path(lsp.path?.route, { colour: 'path-0' }, 'Now');
  }
  return {
    kind: store.cuts.length > 0 ? 'Cut' : 'Cut, and mended since',
    title: capitalise(params.of ?? 'the repair'),
    content: [
      judge(lsps, weak),
      weak.length > 0 && section('Groups that are not protected', list(weak.map(groupRow))),
      lsps.length > 0 && section('LSPs that the cut affected', list(lsps.map(lspRow))),
    ],
  };
}

/** @param {LSP[]} lsps @param {Group[]} weak */
function judge(lsps, weak) {
  if (lsps.length === 0) return verdict('good', 'No LSP used it');
  const routed = lsps.filter((lsp) => lsp.condition === 'routed' && !lsp.violation).length;
  const tally = `${routed} of ${count(lsps.length, 'LSP')} routed`;
  const outages = weak.filter((group) => group.outage).length;
  const sharing = weak.filter((group) => group.state === 'shared').length;
  if (outages > 0) return verdict('bad', `Outage of ${count(outages, 'group')}`, `${tally}.`);
  if (routed < lsps.length) return verdict('bad', tally, sharing > 0 && `Also, ${count(sharing, 'group')} sharing a risk.`);
  if (sharing > 0) return verdict('warn', `${count(sharing, 'group')} now ${sharing === 1 ? 'shares' : 'share'} a risk`, `${tally}, but one more failure could stop traffic.`);
  return weak.length > 0 ? verdict('warn', `${count(weak.length, 'group')} not protected`, `${tally}.`) : verdict('good', tally, 'Their groups are disjoint.');
}
