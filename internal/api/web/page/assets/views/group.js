// One group: what was asked, what holds, and what that costs.

import { failedWith, item, json } from '../api.js';
import { formerRoute } from '../former.js';
import { Unknown } from '../match.js';
import { href, lspHref } from '../route.js';
import { actions, anchor, facts, joined, linkButton, note, section, verdict } from './parts.js';
import { availabilitySection, caveats, surveyNotes } from './plant.js';
import { reportLink } from './report.js';
import { costText, groupEnds, kindsText, lastMoves, localRepairNote, lspBadge, memberCard, pathText, sharedThings } from './words.js';

/** @import {Scene} from '../map/scene.js' */
/** @import {Group, LSP, Page} from '../types.js' */
/** @import {View} from './parts.js' */

const MAX_HISTORIES = 8; // members whose last moves are looked up

/** @type {View} */
export async function group({ params, store, scene, signal }) {
  const g = await loadGroup(params.name ?? '', scene, signal);
  /** @type {LSP[]} */
  const detailed = await Promise.all(g.members.slice(0, MAX_HISTORIES).map(({ id }) => json(`lsps/${id}`, { signal })));
  for (const { id, path } of g.members) scene.path(formerRoute(id, path?.route), { colour: 'former', dashed: true }, 'Before the last move');
  return {
    kind: 'Group',
    title: g.name,
    subtitle: groupEnds(g),
    content: [
      judge(g),
      g.members.map((member, i) => memberCard(i,
        [anchor(lspHref(member), member.name), lspBadge(member)],
        pathText(member, g.name), price(member), surveyNotes(member), lastMoves(detailed[i]?.history))),
      localRepairNote(g.shared),
      g.availability && availabilitySection(g.availability),
      actions(
        g.shared.asked.length > 0 && reportLink(store, g.name),
        linkButton(href('timeline', { group: g.name }), 'Its timeline'),
        store.mayAct && linkButton(href('reoptimise', { group: g.name }), 'Re-optimise…'),
      ),
      section('Terms', facts({
        Asked: g.shared.asked.length > 0 && `No shared ${kindsText(g.shared.asked)}`,
        'If impossible': g.strict ? 'Withhold a path' : 'Share as little as can be',
        Service: g.service && anchor(href('service', { name: g.service }), g.service),
        Association: g.association,
      })),
    ],
  };
}

/**
 * Fetches one of a list, or throws what may have been meant.
 * @template T
 * @param {string} list @param {string} kind @param {string} name @param {AbortSignal} signal
 * @returns {Promise<T>}
 */
export async function fetchNamed(list, kind, name, signal) {
  if (!name) throw new Unknown(kind, '', []);
  return /** @type {Promise<T>} */ (json(item(list, name), { signal })).catch(async (error) => {
    if (!failedWith(error, 404, 422)) throw error;
    /** @type {Partial<Page<{name: string}>>} */
    const { items = [], suggestions = [] } = await /** @type {Promise<object>} */ (json(list, { query: { name, limit: 3, count: true }, signal })).catch(() => ({}));
    throw new Unknown(kind, name, [...items.map((near) => near.name), ...suggestions]);
  });
}

/** Fetches a group, and draws it. @param {string} name @param {Scene} scene @param {AbortSignal} signal */
export async function loadGroup(name, scene, signal) {
  /** @type {Group} */
  const g = await fetchNamed('groups', 'group', name, signal);
  g.members.forEach((member, i) => scene.router(member.from).router(member.to).member(member.path?.route, i, member.name));
  scene.shared(g.shared, g.members.map((member) => member.path?.route));
  return g;
}

/** @param {Group} g */
function judge({ state, shared, unavoidable, outage, violating, members }) {
  if (outage) return verdict('bad', 'Outage', 'No member has a working path.');
  if (violating) return verdict('bad', 'A member breaks a constraint', 'Its card says which.');
  const things = joined(sharedThings(shared));
  switch (state) {
    case 'disjoint':
      return verdict('good', `Disjoint: no shared ${kindsText(shared.holds)}`, caveats(things, members));
    case 'shared':
      return verdict('warn', 'One failure can take several members', [
        'They share ', ...things, '. ', unavoidable ? 'It is proved that no paths share less.' : 'It is not proved that they must.',
      ]);
    case 'degraded':
      return verdict('bad', 'Not protected', 'A member has no working path.');
    case 'paired':
      return verdict('good', 'Co-routed', 'Both directions take the same links.');
    case 'apart':
      return verdict('bad', 'Directions apart', 'The way there and the way back should take the same links, and do not.');
    case 'unverified':
      return verdict('warn', 'Cannot be verified', 'The topology does not tell where a member runs.');
    default:
      return verdict('plain', 'Incomplete', 'It has fewer than two members.');
  }
}

/** @param {LSP} member */
function price({ shortest_cost: shortest, extra_cost: extra, path }) {
  if (shortest === undefined || extra === undefined) return undefined;
  if (extra === 0) return note('No path is cheaper.');
  return note(`Protection adds ${costText(path?.route?.metric ?? 'te', extra)} to the shortest path${shortest ? ` (+${Math.round((100 * extra) / shortest)}%)` : ''}.`);
}
