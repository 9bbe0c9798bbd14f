// Drains: all on a calendar, one by itself, and a new one.

import { json } from '../api.js';
import { constraintsOf, vocabulary } from '../constraints.js';
import { h } from '../dom.js';
import { appointment, capitalise, count, day, localInput, moment, together } from '../format.js';
import { find, Unknown } from '../match.js';
import { href, resourceHref } from '../route.js';
import { createButton, deleteButton, planAdding, planDeleting, warningNotes } from './change.js';
import { drainBadge, drainRow, phaseOf, windowText } from './drains.js';
import { drainVerdict, drawEffect, effectFigures, effectLists, harmVerdict, isSafe } from './effect.js';
import { checkbox, fieldInput, form, textInput, wide } from './form.js';
import { actions, anchor, facts, joined, linkButton, list, note, problem, section, verdict } from './parts.js';
import { waitingProposals } from './proposal.js';
import { lspRow } from './words.js';

/** @import {Field} from '../constraints.js' */
/** @import {Calendar, Drain, Outcome, Resources} from '../types.js' */
/** @import {Context, View} from './parts.js' */

const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];

/** @param {Date} date @param {number} days */
const later = (date, days) => new Date(date.getFullYear(), date.getMonth(), date.getDate() + days);

/** @param {Date} date */
const dateParam = (date) => localInput(date).slice(0, 10);

/** A drain without a start is in force already. @param {{start?: string, end?: string}} drain */
const spanOf = ({ start, end }) => [start ? Date.parse(start) : Math.min(Date.now(), Date.parse(end ?? '') - 1 || Infinity), end ? Date.parse(end) : Infinity];

/** @param {Drain[]} drains @param {number} from @param {number} to */
const during = (drains, from, to) => drains.filter((d) => spanOf(d)[0] < to && spanOf(d)[1] > from);

/** @type {View} */
export async function calendar(context) {
  const { params, store, scene } = context;
  const { drains, network } = store;
  const picked = params.day ? moment(`${params.day}T00:00`, 'the day') : undefined;
  const shown = params.month ? moment(`${params.month}-01T00:00`, 'the month') : (picked ?? new Date());
  const first = new Date(shown.getFullYear(), shown.getMonth());
  const turn = (/** @type {number} */ by, /** @type {string} */ text) => (
    linkButton(href('calendar', { month: dateParam(new Date(first.getFullYear(), first.getMonth() + by)).slice(0, 7) }), text)
  );
  const sorted = drains.toSorted((p, q) => spanOf(p)[0] - spanOf(q)[0]);
  const inPhase = (/** @type {string} */ phase) => sorted.filter((d) => phaseOf(d) === phase);
  /** @type {[string, Drain[]][]} */
  const sections = picked
    ? [[day(picked), during(sorted, picked.getTime(), later(picked, 1).getTime())]]
    : [['In force', inPhase('active')], ['To come', inPhase('planned')], ['Past', inPhase('over').reverse()]];
  for (const d of picked ? sections[0][1] : inPhase('planned')) scene.glow(network.linksOf(d), 'lit', picked ? `Drained on ${day(picked)}` : 'Planned drain');
  return {
    title: 'Calendar',
    subtitle: `Drains, in your time zone (${Intl.DateTimeFormat().resolvedOptions().timeZone})`,
    content: [
      section(first.toLocaleDateString('en-GB', { month: 'long', year: 'numeric' }), monthGrid(first, drains, picked), actions(turn(-1, 'Earlier'), turn(1, 'Later'),
        store.mayAct && h('a', { class: 'button primary', href: href('new-drain', { start: picked && `${params.day}T01:00`, end: picked && `${params.day}T05:00` }) }, 'Plan a drain'))),
      ...(await conflicts(context)),
      ...sections.map(([heading, some]) => (picked || some.length > 0) && section(heading, list(some.map((d) => drainRow(store, d)), 'No drain.'))),
      drains.length === 0 && !picked && note('There is no drain.'),
      (store.summary?.drains ?? 0) > drains.length && note(`Only the first ${count(drains.length, 'drain')} are shown.`),
    ],
  };
}

/** Tells of the drains that do more harm together than alone. @param {Context} context @param {string} [name] of one of them */
async function conflicts({ store, signal }, name) {
  if (store.drains.length < 2) return [];
  /** @type {Calendar} */
  const { overlaps: all, unchecked, pending, problem: why } = await /** @type {Promise<Calendar>} */ (json('calendar', { signal }))
    .catch((error) => ({ overlaps: [], problem: error.message }));
  const found = all.filter(({ conflict, drains }) => conflict && (!name || drains.includes(name))).map((overlap) => {
    const { drains, services = [], groups = [], lsps = [] } = overlap;
    const names = joined(drains.map((one) => anchor(href('drain', { name: one }), one)), ' and ');
    return verdict('bad', 'These drains conflict', [...names, `: ${windowText(overlap)}. Together they would harm ${[...services, ...groups, ...lsps].join(', ')}.`]);
  });
  return [...found, Boolean(why || pending || unchecked) && verdict('warn', 'Not every overlap has been checked', why && capitalise(why))];
}

/** @param {Date} first of the month @param {Drain[]} drains @param {Date} [picked] */
function monthGrid(first, drains, picked) {
  const blanks = (first.getDay() + 6) % 7;
  const days = Array.from({ length: 31 }, (_, i) => later(first, i)).filter((date) => date.getMonth() === first.getMonth()).map((date) => {
    const n = during(drains, date.getTime(), later(date, 1).getTime()).length;
    const current = picked?.getTime() === date.getTime();
    return h('a', {
      href: current ? href('calendar', { month: dateParam(date).slice(0, 7) }) : href('calendar', { day: dateParam(date) }),
      class: `day${n > 0 ? ' busy' : ''}${day(date) === day(new Date()) ? ' today' : ''}`, 'aria-current': current && 'true', title: `${day(date)}: ${count(n, 'drain')}`,
    }, date.getDate(), n > 0 && h('small', {}, count(n, 'drain')));
  });
  return h('div', { class: 'month' }, WEEKDAYS.map((name) => h('span', {}, name)), Array.from({ length: blanks }, () => h('span', {})), days);
}

/** @type {View} */
export async function drain(context) {
  const { params: { name = '', confirm }, store, scene } = context;
  const { network } = store;
  const d = store.drains.find((other) => other.name === name);
  if (!d) throw new Unknown('drain', name, find(store.drains, name, (other) => other.name).items.slice(0, name ? 3 : 0).map((other) => other.name));
  const phase = phaseOf(d);
  const verb = { active: 'End', planned: 'Cancel', over: 'Delete' }[phase];
  scene.glow(network.linksOf(d), 'lit', 'This drain');
  const things = Object.entries({ nodes: d.nodes, links: d.links, srlgs: d.srlgs, tags: d.tags }).flatMap(([key, all = []]) => all.map((one) => {
    const resources = /** @type {Resources} */ ({ [key]: [one] });
    return key === 'tags' ? network.describe(resources) : anchor(resourceHref(resources), network.describe(resources));
  }));
  return {
    kind: 'Drain',
    title: d.name,
    subtitle: d.reason,
    content: [
      d.active && progress(d, store.blindness),
      ...(phase === 'over' ? [] : await conflicts(context, name)),
      ...(await waitingProposals(context, { drain: name })),
      facts({
        State: drainBadge(store, d), Drains: joined(things), Starts: d.start && appointment(d.start), Ends: d.end ? appointment(d.end) : 'When it is ended',
        Afterwards: d.revert ? 'What it moved goes back' : 'LSPs go back only if that saves enough', Owner: d.owner,
      }),
      !confirm && actions(store.mayAct && linkButton(href('drain', { name, confirm: 'yes' }), `${verb} this drain…`), linkButton(href('timeline', { drain: name }), 'Its timeline')),
      store.mayAct && confirm && await ending(context, d, verb).catch(problem),
      phase !== 'over' && overlaps(context, d),
      d.active && d.lsps.length > 0 && section('LSPs still on it', list(d.lsps.map(lspRow))),
    ],
  };
}

/** @param {Drain} d @param {string} [blindness] */
function progress({ remaining, unknown }, blindness) {
  if (remaining > 0) return verdict('bad', 'Not safe to start the work', `${count(remaining, 'LSP')} ${remaining === 1 ? 'is' : 'are'} still on it.`);
  if (blindness) return verdict('warn', 'Not known to be clear', blindness);
  if (unknown) return verdict('warn', 'Part of it is not in the topology', 'It is down already, or misnamed. No LSP is on the rest.');
  return verdict('good', 'Clear: safe to start the work', 'No LSP is on it. A drain moves LSPs, not the IGP’s own traffic.');
}

/** @param {Context} context @param {Drain} d @param {string} verb */
async function ending(context, d, verb) {
  const plan = await planDeleting(context, 'drain', d.name);
  const { effect } = plan;
  if (effect) drawEffect(context.scene, effect);
  const moved = effect ? `${effect.moved > 0 ? count(effect.moved, 'LSP') : 'No LSP'} would move at once.` : 'It cannot be told what would move.';
  return [
    verdict('plain', `${verb} this drain?`, `${d.active ? 'LSPs may then use it again, so be sure that the work is done. ' : ''}${moved}`),
    effect && harmVerdict(effect),
    deleteButton(context, 'drain', d.name, plan, `${verb} ${d.name}`, href('calendar')),
    ...(effect ? effectLists(effect, true) : []),
  ];
}

/** @param {Context} context @param {{name: string, start?: string, end?: string}} d */
function overlaps({ store }, d) {
  const [from, to] = spanOf(d);
  const others = during(store.drains, from, to).filter((other) => other.name !== d.name && phaseOf(other) !== 'over');
  return others.length > 0 && section('At the same time', list(others.map((other) => drainRow(store, other))));
}

/** Says which other drains a verdict counts: those of its worst moment. @param {Outcome} outcome @param {string} name */
function company({ at, drains = [] }, name) {
  const others = drains.filter((other) => other !== name).sort();
  return others.length > 0 && note(`That is the outcome ${at ? `on ${appointment(at)}` : 'now'}, together with ${together(others)}.`);
}

/** @type {View} */
export async function newDrain(context) {
  const { resources } = await vocabulary();
  const time = { type: 'datetime-local' };
  return {
    title: 'Plan a drain',
    subtitle: 'Nothing changes until you create it',
    controls: form(context,
      textInput(context, 'name', 'Name', { placeholder: 'as in CHG-1042' }), textInput(context, 'reason', 'Reason'),
      resources.map((field) => fieldInput(context, field)),
      textInput(context, 'start', 'Starts (empty: now)', time), textInput(context, 'end', 'Ends (empty: when ended)', time),
      wide(checkbox(context, 'revert', 'Afterwards, move back what it moved'))),
    content: await preview(context, resources).catch(problem),
  };
}

/** @param {Context} context @param {Field[]} fields */
async function preview(context, fields) {
  const { params, store, scene } = context;
  /** @type {Resources} */
  const resources = constraintsOf(fields, params, store.network);
  if (Object.keys(resources).length === 0) return note('Name what to drain, or click a link or a router on the map.');
  const [start, end] = [params.start && moment(params.start, 'the start').toISOString(), params.end && moment(params.end, 'the end').toISOString()];
  if (end && Date.parse(end) <= Math.max(Date.now(), Date.parse(start || '') || 0)) throw new Error('the end must lie after the start, and in the future');
  const definition = { name: params.name?.trim() || 'this drain', ...resources, start, end, reason: params.reason, revert: Boolean(params.revert) };
  const links = store.network.linksOf(resources);
  scene.glow(links, 'lit', 'To be drained');
  if (links.length === 0) throw new Error(`the topology has no ${store.network.describe(resources)}`);
  const plan = await planAdding(context, 'drain', definition);
  const { effect } = plan;
  if (!effect) return note(plan.no_effect ? `Its effect cannot be told: ${plan.no_effect}.` : `There is a drain “${definition.name}” already. Choose another name.`);
  drawEffect(scene, effect);
  return [
    note(`Drains ${store.network.describe(resources)}. ${windowText(definition)}.`),
    drainVerdict(effect, store.blindness),
    company(effect, definition.name),
    warningNotes(plan),
    effectFigures(effect, true),
    createButton(context, 'drain', definition, plan, isSafe(effect) && !plan.warnings && !store.blindness ? ['primary', 'Create this drain'] : ['danger', 'Create it all the same'], href('drain', { name: definition.name })),
    overlaps(context, definition),
    ...effectLists(effect, true),
  ];
}
