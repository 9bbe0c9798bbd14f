// The best pair of paths between two routers. Nothing is set up.

import { json } from '../api.js';
import { constraintsOf, vocabulary } from '../constraints.js';
import { h } from '../dom.js';
import { capitalise, count, delay } from '../format.js';
import { fold } from '../match.js';
import { href, lspHref } from '../route.js';
import { findRouters, routerNamed } from '../search.js';
import { fieldInput, folded, form, select, suggestingInput } from './form.js';
import { actions, anchor, joined, note, problem, section, verdict } from './parts.js';
import { availabilitySection, caveats, surveyNotes } from './plant.js';
import { kindsText, localRepairNote, memberCard, routeText, sharedThings } from './words.js';

/** @import {Vocabulary} from '../constraints.js' */
/** @import {Answer, Remedy} from '../types.js' */
/** @import {Context, View} from './parts.js' */

const PROTECTIONS = { 'node,srlg': 'Routers and risks', srlg: 'Risks', node: 'Routers', link: 'Links only' };

/** @type {View} */
export async function pair(context) {
  const { from, to } = context.params;
  context.scene.router(from).router(to);
  const words = await vocabulary();
  const content = from && to
    ? await answer(context, words).catch(problem)
    : note(`Click the ${from ? 'last' : 'first'} router on the map, or type its name. This is a dry run: nothing is set up.`);
  return { title: 'Best pair of paths', controls: form(context, ...pairInputs(context, words)), content };
}

/** Returns what the address asks of each path, and of the two together. @param {Context} context @param {Vocabulary} words */
export function pairRequest({ params, store: { network } }, words) {
  const [from, to] = [params.from, params.to].map((name) => routerNamed(network, name).name);
  return {
    member: { from, to, ...constraintsOf(words.constraints, params, network) },
    terms: { disjoint: (params.disjoint ?? Object.keys(PROTECTIONS)[0]).split(','), ...constraintsOf(words.terms, params, network) },
  };
}

/** @param {Context} context @param {Vocabulary} words */
async function answer(context, words) {
  const { params, store, scene, signal } = context;
  const { member, terms } = pairRequest(context, words);
  /** @type {Answer} */
  const found = await json('compute', { body: { paths: [member, member], ...terms }, signal });
  const routes = found.paths.flatMap((path) => ('no_path' in path ? [] : path)).sort((p, q) => p.cost - q.cost);
  const titles = ['Working', 'Protecting'];
  routes.forEach((route, i) => scene.member(route, i, titles[i]));
  scene.router(member.from).router(member.to).shared(found.shared, routes);
  return [
    judge(found),
    found.displaces && verdict('warn', `It would displace ${count(found.displaces.length, 'LSP')} of lower priority`, joined(found.displaces.map((l) => anchor(lspHref(l), l.name)))),
    remedyList(words, found.remedies, params),
    store.mayAct && routes.length > 1 && actions(h('a', { class: isDisjoint(found.shared) ? 'button primary' : 'button', href: href('new-service', params) }, 'Create a service from this pair…')),
    routes.length > 1 && differenceNote(found.shared.delay_difference_us),
    ...routes.map((route, i) => memberCard(i, h('span', {}, titles[i]), routeText(route), route.reverse && note('The way back takes the same links.'), surveyNotes(route))),
    routes.length > 1 && localRepairNote(found.shared),
    routes.length > 1 && availabilitySection(found),
  ];
}

/**
 * Says what is to blame, and the nearest values that work.
 * @param {Vocabulary} words @param {Remedy[] | undefined} remedies
 * @param {Context['params']} [params] of the form in which each can be tried
 */
export function remedyList({ constraints, terms }, remedies, params) {
  const fieldOf = (/** @type {string} */ flag) => [...constraints, ...terms].find((field) => field.flag === flag);
  const items = remedies?.map(({ changes, disjoint }) => {
    const text = changes.map(({ flag, asked = '', nearest, unproved }) => {
      const label = fieldOf(flag)?.label ?? (flag === 'drains' ? 'the drains in force' : flag);
      return (nearest ? `${label} ${nearest} instead of ${asked}` : `without “${`${label} ${asked}`.trim()}”`) + (unproved ? ' (a smaller change may do)' : '');
    }).join(', and ');
    const tried = { ...params };
    for (const { flag, asked, nearest } of changes) {
      const rest = fieldOf(flag)?.list ? tried[flag]?.split(',').filter((part) => fold(part.trim()) !== fold(asked ?? '')) : [];
      tried[flag] = nearest ?? rest?.join(',');
    }
    const triable = params && changes.every(({ flag }) => tried[flag] !== params[flag]);
    return h('li', {}, h('p', {}, triable ? anchor(href('pair', tried), capitalise(text)) : capitalise(text)), h('span', {}, disjoint ? 'disjoint' : 'not disjoint'));
  });
  return items && section('What would work', h('ul', { class: 'tally' }, items));
}

/** @param {number | undefined} difference in microseconds */
export const differenceNote = (difference) => difference !== undefined && note(`Their delays differ by ${delay(difference)}.`);

/** @param {Answer['shared']} shared */
const isDisjoint = ({ tags = [], asked, holds }) => tags.length === 0 && asked.every((kind) => holds.includes(kind));

/** @param {Answer} found */
function judge({ paths, shared, proved, sharing_proved: leastShared }) {
  const missing = paths.flatMap((path) => ('no_path' in path ? path.no_path : []));
  if (missing.length > 0) return verdict('bad', missing.length < paths.length ? 'No second path' : 'No path', capitalise(missing[0].detail));
  const things = joined(sharedThings(shared));
  const unproved = 'The search reached its limit, so a better pair may exist.';
  if (!isDisjoint(shared)) {
    return verdict('warn', 'One failure can take both', ['They share ', ...things, '. ', proved || leastShared ? 'It is proved that no pair shares less.' : unproved]);
  }
  const detail = caveats(things, paths.flatMap((path) => ('no_path' in path ? [] : path)), proved ? 'It is proved that no such pair is cheaper.' : unproved);
  return verdict('good', `Disjoint: no shared ${kindsText(shared.holds)}`, detail);
}

/** @param {Context} context @param {Vocabulary} words @param {string[]} [open] the flags of more fields that are in sight */
export function pairInputs(context, { constraints, terms }, open = []) {
  const { true: shown = [], false: rest = [] } = Object.groupBy([...constraints, ...terms], ({ flag }) => String(flag === 'metric' || open.includes(flag)));
  const routers = (/** @type {string} */ typed) => findRouters(context.store.network, typed).items.filter(({ lan }) => !lan).map(({ name }) => name);
  return [
    suggestingInput(context, 'from', 'From', routers, 'Router'),
    suggestingInput(context, 'to', 'To', routers, 'Router'),
    select(context, 'disjoint', 'Keep apart', PROTECTIONS),
    ...shown.map((field) => fieldInput(context, field)),
    folded(context, 'Constraints', rest),
  ];
}
