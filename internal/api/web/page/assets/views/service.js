// Services: the list, one by itself, and a new one.

import { item, json } from '../api.js';
import { constraintsOf, stated, vocabulary } from '../constraints.js';
import { h } from '../dom.js';
import { capitalise, count, duration, time } from '../format.js';
import { formerRoute } from '../former.js';
import { href, lspHref } from '../route.js';
import { createButton, deleteButton, planAdding, planDeleting, warningNotes } from './change.js';
import { drawEffect, effectLists, harmVerdict } from './effect.js';
import { folded, form, textInput, wide } from './form.js';
import { fetchNamed } from './group.js';
import { filtered, flag } from './lists.js';
import { differenceNote, pairInputs, pairRequest, remedyList } from './pair.js';
import { actions, anchor, facts, joined, linkButton, note, problem, section, verdict } from './parts.js';
import { availabilitySection, caveats, surveyNotes, surveyOf } from './plant.js';
import { waitingProposals } from './proposal.js';
import { reportLink } from './report.js';
import { endsText, kindsText, lspBadge, memberCard, pathText, routeText, SERVICE_STATES, serviceRow, sharedThings } from './words.js';

/** @import {Vocabulary} from '../constraints.js' */
/** @import {Fate, Leg, LSP, Outcome, Service, Survey} from '../types.js' */
/** @import {Context, View} from './parts.js' */

/** @type {View} */
export async function services(context) {
  const sheet = await filtered(context, {
    view: 'services', title: 'Services', key: 'state', states: SERVICE_STATES, rowOf: serviceRow, filters: { violating: flag('Breaks a constraint') },
  });
  return { ...sheet, content: [sheet.content, actions(context.store.mayAct && linkButton(href('new-service'), 'Create a service'), reportLink(context.store))] };
}

/** @type {View} */
export async function service(context) {
  const { params: { name = '', confirm }, scene, signal, store } = context;
  /** @type {Service} */
  const s = await fetchNamed('services', 'service', name, signal);
  const [words, waiting, record] = await Promise.all([vocabulary(), waitingProposals(context, { service: name }), timeSpent(context, name)]);
  scene.router(s.from).router(s.to);
  s.legs.forEach(({ there, back, together }, i) => {
    scene.member(there?.path?.route, i, there?.name ?? '');
    if (!together) scene.path(back?.path?.route, { colour: scene.lookOf(i).colour, dashed: true }, back?.name ?? '');
    if (there) scene.path(formerRoute(there.id, there.path?.route), { colour: 'former', dashed: true }, 'Before the last move');
  });
  if (s.shared) scene.shared(s.shared, s.legs.map((leg) => leg.there?.path?.route));
  if (s.shared_back) scene.shared(s.shared_back, s.legs.map((leg) => leg.back?.path?.route));
  return {
    kind: 'Service',
    title: s.name,
    subtitle: `${s.from} ⇄ ${s.to}`,
    content: [
      judge(s),
      store.mayAct && confirm && await deletion(context, name).catch(problem),
      ...waiting,
      remedyList(words, s.search?.remedies),
      differenceNote(s.delay_difference_us),
      ...s.legs.map((leg, i) => legCard(leg, i, Boolean(s.definition.co_routed))),
      s.availability && availabilitySection(s.availability),
      record,
      section('Terms', facts({
        'Keep apart': s.definition.disjoint ? `No shared ${kindsText(s.definition.disjoint)}` : 'Nothing: it has one leg',
        ...stated([...words.terms, ...words.constraints, ...words.handling], s.definition),
        Owner: s.definition.owner,
      })),
      actions(
        s.definition.disjoint && reportLink(store, name),
        linkButton(href('timeline', { service: name }), 'Its timeline'),
        store.mayAct && [linkButton(href('reoptimise', { service: name }), 'Re-optimise…'), !confirm && linkButton(href('service', { name, confirm: 'yes' }), 'Delete…')],
      ),
    ],
  };
}

/** @param {Service} s */
function judge({ state, violating, shared, shared_back: back, unavoidable, legs }) {
  if (state === 'down') return verdict('bad', 'Down', 'In at least one direction, no leg works.');
  if (violating) return verdict('bad', 'A leg breaks a constraint', 'Its card says which.');
  const things = new Map([shared, back].flatMap((way) => (way ? sharedThings(way) : [])).map((thing) => [thing.textContent, thing]));
  const named = joined([...things.values()]);
  switch (state) {
    case 'disjoint':
      return verdict('good', `Protected: no shared ${kindsText(shared?.asked ?? [])}`, caveats(named, legs));
    case 'up':
      return verdict('good', 'Up', 'It has one leg, as asked, so any failure on it stops the traffic until it is repaired.');
    case 'shared':
      return verdict('warn', 'One failure can take both legs', ['They share ', ...named, '. ', unavoidable ? 'It is proved that no legs share less.' : 'It is not proved that they must.']);
    case 'degraded':
      return verdict('bad', 'Not protected', 'One leg is down.');
    default:
      return verdict('warn', 'Cannot be verified', 'It is not known where every leg runs.');
  }
}

/** @param {Leg} leg @param {number} i @param {boolean} coRouted */
function legCard({ name, there, back, together, away, unsurveyed }, i, coRouted) {
  /** @param {string} way @param {LSP | undefined} l */
  const direction = (way, l) => h('p', { class: 'direction' }, l ? [anchor(lspHref(l), `${way}: ${l.name}`), lspBadge(l)] : `${way}: no router reports it`);
  const sound = together && !back?.violation && !back?.overbooked;
  return memberCard(i, h('span', {}, `Leg ${name}`),
    direction('There', there), there && pathText(there),
    direction('Back', back), sound ? note('Takes the same links.') : back && pathText(back),
    coRouted && !together && there?.path && back?.path && h('p', { class: 'problem' }, 'The two directions should take the same links, and do not.'),
    away && note('It is away from its home path, to which it is to return.'),
    surveyNotes({ unsurveyed }));
}

/** @param {Context} context @param {string} name */
async function timeSpent({ signal }, name) {
  /** @type {{since: string, seconds: Record<string, number>} | undefined} */
  const report = await json(`${item('services', name)}/report`, { signal }).catch(() => undefined); // the rest is of use without it
  const rows = Object.entries(report?.seconds ?? {}).sort(([, p], [, q]) => q - p)
    .map(([state, seconds]) => h('li', {}, h('span', {}, SERVICE_STATES[state]?.[1] ?? 'Not on record'), h('span', {}, duration(seconds / 60))));
  return report && rows.length > 0 && section(`Since ${time(report.since)}`, h('ul', { class: 'tally' }, rows));
}

/** @param {Context} context @param {string} name */
async function deletion(context, name) {
  const plan = await planDeleting(context, 'service', name);
  const { effect } = plan;
  return [
    verdict('warn', 'Delete this service?', `Its ${effect ? count(effect.removed ?? 0, 'LSP') : 'LSPs'} would be torn down, and its traffic would stop.`),
    deleteButton(context, 'service', name, plan, `Delete ${name}`, href('services')),
  ];
}

/** @type {View} */
export async function newService(context) {
  const { from, to } = context.params;
  context.scene.router(from).router(to);
  const words = await vocabulary();
  return {
    title: 'Create a service',
    subtitle: 'Two legs, each with an LSP there and one back. Nothing changes until you create it',
    controls: form(context, wide(textInput(context, 'name', 'Name')), ...pairInputs(context, words, ['bandwidth', 'setup', 'co-routed']), folded(context, 'When it moves', words.handling)),
    content: from && to ? await preview(context, words).catch(problem) : note(`Click the ${from ? 'last' : 'first'} router on the map, or type its name.`),
  };
}

/** @param {Context} context @param {Vocabulary} words */
async function preview(context, words) {
  const { params, scene, store } = context;
  const { member, terms } = pairRequest(context, words);
  const definition = { name: params.name?.trim() || 'new-service', ...member, ...terms, ...constraintsOf(words.handling, params, store.network) };
  const plan = await planAdding(context, 'service', definition);
  const { effect } = plan;
  if (!effect) return note(plan.no_effect ? `Its effect cannot be told: ${plan.no_effect}.` : `There is a service “${definition.name}” already. Choose another name.`);

  const own = effect.lsps.filter((l) => l.service === definition.name).sort((p, q) => p.name.localeCompare(q.name));
  const legs = own.filter((l) => l.from === member.from);
  const ownGroups = effect.groups.filter(({ name }) => name === definition.name || name === `${definition.name}-back`);
  const others = { ...effect, lsps: effect.lsps.filter((l) => !own.includes(l)), groups: effect.groups.filter((g) => !ownGroups.includes(g)), services: effect.services?.filter(({ name }) => name !== definition.name) };
  legs.forEach((l, i) => scene.member(l.after?.route, i, l.name));
  for (const { shared } of ownGroups) scene.shared(shared, legs.map((l) => l.after?.route));
  drawEffect(scene, others);

  const state = effect.services?.find(({ name }) => name === definition.name)?.after;
  const sound = state === 'disjoint' && effect.safe;
  return [
    outlook(state, own, ownGroups, legs.map((l) => surveyOf(scene.linksOf(l.after?.route)))),
    harmVerdict(effect),
    warningNotes(plan),
    createButton(context, 'service', definition, plan, sound ? ['primary', 'Create this service'] : ['danger', 'Create it all the same'], href('service', { name: definition.name })),
    !sound && note(anchor(href('pair', { ...params, name: undefined }), 'Find out what is to blame')),
    ...legs.map((l, i) => memberCard(i, h('span', {}, l.name), l.after?.route ? routeText(l.after.route) : h('p', { class: 'problem' }, 'No path'), wayBack(l, own))),
    others.lsps.length === 0 && note('No other LSP would move.'),
    ...effectLists(others, true),
  ];
}

/** @param {string | undefined} state @param {Fate[]} lsps @param {Outcome['groups']} groups @param {Survey[]} legs */
function outlook(state, lsps, groups, legs) {
  const blocked = lsps.find((l) => l.obstacle);
  const why = blocked && `${endsText(blocked)}: ${blocked.obstacle?.detail}.`;
  switch (state) {
    case 'disjoint':
      return verdict('good', `It would be protected: no shared ${kindsText(groups[0]?.shared.asked ?? [])}`, caveats(groups[0] ? joined(sharedThings(groups[0].shared)) : [], legs));
    case 'shared':
      return verdict('warn', 'One failure could take both legs', ['They would share ', ...joined(sharedThings((groups.find((g) => g.after === 'shared') ?? groups[0]).shared)), '.']);
    case 'degraded':
      return verdict('bad', 'Only one leg would come up', why);
    case 'down':
      return verdict('bad', 'It would not come up', why);
    default:
      return verdict('warn', 'It is not known to be protected', why);
  }
}

/** @param {Fate} there @param {Fate[]} all */
function wayBack(there, all) {
  const back = all.find(({ name }) => name === `${there.name}-back`);
  const [out, home] = [there, back].map((l) => l?.after?.route?.nodes);
  if (!back?.after?.route) return note(`No way back${back?.obstacle ? `: ${back.obstacle.detail}` : ''}.`);
  return note(home && home.join() === out?.toReversed().join() ? 'Back over the same routers.' : capitalise(`back: ${home?.join(' › ') ?? 'over equal-cost branches'}`));
}
