// How the outcome of a trial on a copy reads: that of a failure, a drain or any other change.

import { capitalise, count } from '../format.js';
import { href, lspHref } from '../route.js';
import { badge, figures, list, note, row, section, verdict } from './parts.js';
import { badgeOf, endsText, GROUP_STATES, SERVICE_STATES } from './words.js';

/** @import {Scene} from '../map/scene.js' */
/** @import {Fate, Outcome} from '../types.js' */
/** @import {Tone} from './parts.js' */

/** How many LSPs and groups to ask for. */
export const LISTED = 30;

/** @type {Record<string, [Tone, string]>} */
const FATES = {
  lost: ['bad', 'Lost'], stuck: ['warn', 'Stuck'], unplaced: ['bad', 'No path'], harmed: ['bad', 'Harmed'],
  removed: ['plain', 'Removed'], created: ['plain', 'Created'], moved: ['plain', 'Moved'], rerouted: ['plain', 'By the IGP'],
};

/** @param {number} n */
const its = (n) => (n === 1 ? 'Its' : 'Their');

/** @param {number} n */
const it = (n) => (n === 1 ? 'it' : 'them');

/**
 * Returns the worst of an outcome, without what starts or ends at a router that is lost.
 * @param {Outcome} outcome @param {boolean} drain
 * @returns {[Tone, string, string] | undefined}
 */
function worst(outcome, drain) {
  const { violating, overbooked, ending = 0 } = outcome;
  const outages = outcome.outages - (outcome.ending_outages ?? 0);
  const weakened = outcome.weakened - (outcome.ending_weakened ?? 0);
  const [lost, stuck] = drain ? [outcome.lost, outcome.stuck - ending] : [outcome.lost - ending, outcome.stuck];
  if (outages > 0 && drain) return ['bad', `${count(outages, 'group')} would keep every member on it`, `${its(outages)} traffic would stop during the work.`];
  if (outages > 0) return ['bad', `${count(outages, 'group')} would lose every member`, `${its(outages)} traffic would stop until it is repaired, if it can be.`];
  if (lost > 0) return ['bad', `${count(lost, 'LSP')} would stay without a path`, `There is no other way for ${it(lost)}.`];
  if (stuck > 0) return ['bad', `${count(stuck, 'LSP')} could not leave`, `The work would break ${it(stuck)}.`];
  if (violating > 0) return ['bad', `${count(violating, 'LSP')} would break a constraint`, `${its(violating)} traffic would run where it must not.`];
  if (overbooked > 0) return ['bad', `${count(overbooked, 'LSP')} would be on an overbooked link`, `${its(overbooked)} traffic could be dropped.`];
  return weakened > 0 ? ['warn', `${count(weakened, 'group')} would no longer be disjoint`, `One more failure could stop ${it(weakened)}.`] : undefined;
}

/** @param {Outcome} outcome */
function endingText({ ending = 0, ending_outages: groups = 0 }) {
  return `${count(ending, 'LSP')} ${ending === 1 ? 'starts or ends' : 'start or end'} here${groups > 0 ? `, in ${count(groups, 'group')}` : ''}. No path can save ${it(ending)}.`;
}

/** @param {Outcome} outcome @param {string} [blindness] why LSPs may be unknown */
export function failureVerdict(outcome, blindness) {
  const harm = worst(outcome, false);
  if (harm) return [verdict(...harm), Boolean(outcome.ending) && note(`Besides, ${endingText(outcome)}`)];
  if (blindness) return [verdict('plain', 'No harm is known', blindness)];
  if (outcome.ending) return [verdict('warn', 'No lasting harm to what passes through', endingText(outcome))];
  return [verdict('good', 'No lasting harm', outcome.lsps.length > 0 ? 'Every LSP would get a path, and disjoint groups would stay so.' : 'No LSP uses it.')];
}

/** Whether a drain, or another change, would leave all as sound as it is. @param {Outcome} outcome */
export const isSafe = (outcome) => !worst(outcome, true) && !outcome.ending && outcome.safe !== false;

/** @param {Outcome} outcome @param {string} [blindness] why LSPs may be unknown */
export function drainVerdict(outcome, blindness) {
  if (isSafe(outcome) && blindness) return [verdict('warn', 'Not known to be safe', blindness)];
  if (isSafe(outcome)) {
    const moves = outcome.lsps.length > 0 ? 'Every LSP would leave first, and disjoint groups would stay so.' : 'No LSP uses it.';
    return [verdict('good', 'Safe to drain', `${moves} A drain moves LSPs, not the IGP’s own traffic.`)];
  }
  if (outcome.unchecked && !worst(outcome, true) && !outcome.ending) return [verdict('warn', 'Not known to be safe', 'It overlaps too many other drains for all of them to be tried.')];
  const [tone, headline, detail] = worst(outcome, true) ?? ['bad'];
  return [verdict(tone, 'Not safe to drain', [headline && `${headline}. ${detail} `, Boolean(outcome.ending) && endingText(outcome)])];
}

/** Says what a change would do to the LSPs that exist. @param {Outcome} outcome */
export function harmVerdict(outcome) {
  const harm = worst(outcome, true);
  return harm && verdict(...harm);
}

/** @param {Outcome} outcome @param {boolean} drain */
export function effectFigures({ lsps, moved, broken, stuck, lost, weakened, ending = 0, ending_weakened: doomed = 0 }, drain) {
  return lsps.length > 0 && figures([
    drain ? [moved, 'LSPs moved'] : [broken - ending, ending > 0 ? 'Passing through' : 'LSPs hit'],
    drain ? [stuck - ending, 'Cannot leave', 'bad'] : [Math.max(0, lost - ending), 'Left down', 'bad'],
    [weakened - doomed, 'Groups weaker', 'warn'],
    ...(ending > 0 ? [/** @type {[number, string, Tone]} */ ([ending, 'Ending here', 'bad'])] : []),
  ]);
}

/** Draws where LSPs would go. @param {Scene} scene @param {Outcome} outcome */
export function drawEffect(scene, { lsps }) {
  for (const { after } of lsps) scene.path(after?.route, { colour: 'path-0', dashed: true }, 'Where its LSPs would go');
}

/** @param {Outcome} outcome @param {boolean} drain */
export function effectLists({ services = [], groups, lsps, truncated }, drain) {
  const serviceRows = services.map(({ name, outage, after }) => (
    row(href('service', { name }), name, outage && (drain ? 'No leg can leave' : 'Loses every leg at once'), badgeOf(SERVICE_STATES, after))
  ));
  const changed = groups.filter((group) => !group.ending && (group.outage || group.before !== group.after));
  const groupRows = changed.map(({ name, outage, after, outage_after: dead }) => (
    row(href('group', { name }), name, outage && (drain ? 'No member can leave' : 'Loses every member at once'), dead || (outage && drain) ? badge('bad', 'Outage') : badgeOf(GROUP_STATES, after))
  ));
  const lspRows = (/** @type {boolean} */ ending) => lsps.filter((lsp) => Boolean(lsp.ending) === ending).map((lsp) => (
    row(lspHref(lsp), lsp.name, ending ? endsText(lsp) : fateText(lsp), badgeOf(FATES, lsp.fate))
  ));
  const [passing, ending] = [lspRows(false), lspRows(true)];
  return [
    serviceRows.length > 0 && section('Services afterwards', list(serviceRows)),
    groupRows.length > 0 && section('Groups afterwards', list(groupRows)),
    passing.length > 0 && section(ending.length > 0 ? 'LSPs that pass through' : 'LSPs afterwards', list(passing)),
    ending.length > 0 && section('LSPs that start or end here', list(ending)),
    truncated && note(`Only the worst ${LISTED} are listed.`),
  ];
}

/** @param {Fate} lsp */
function fateText(lsp) {
  const problem = lsp.violation ?? lsp.obstacle?.detail;
  return problem ? capitalise(problem) : (lsp.after?.route?.nodes?.join(' › ') ?? endsText(lsp));
}
