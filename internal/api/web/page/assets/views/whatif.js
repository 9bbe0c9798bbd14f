// What a failure or a drain of one thing would do, and in the demo the button that cuts it.

import { json } from '../api.js';
import { linkText } from '../constraints.js';
import { icon } from '../dom.js';
import { formerRoute } from '../former.js';
import { href } from '../route.js';
import { drainVerdict, drawEffect, effectFigures, effectLists, failureVerdict, LISTED } from './effect.js';
import { actions, button, choices, linkButton, problem, section } from './parts.js';

/** @import {Child} from '../dom.js' */
/** @import {Store} from '../store.js' */
/** @import {Outcome, Resources} from '../types.js' */
/** @import {Context} from './parts.js' */

const ALL = 1000; // more LSPs than the demo has

/**
 * @param {Context} context
 * @param {string} view that shows it
 * @param {Resources} resources
 * @returns {Promise<Child[]>}
 */
export async function whatIf({ params, scene, signal, store }, view, resources) {
  const drain = params.if === 'drained';
  const modes = choices([
    [href(view, { ...params, if: undefined }), 'It fails', !drain],
    [href(view, { ...params, if: 'drained' }), 'It is drained first', drain],
  ]);
  /** @type {Outcome} */
  let outcome;
  try {
    outcome = await json('whatif', { query: { limit: LISTED }, body: { [drain ? 'drain' : 'fail']: resources }, signal });
  } catch (error) {
    return [section('What if', modes, problem(error))];
  }
  if (!params.group) drawEffect(scene, outcome);
  return [
    store.mayAct && actions(
      linkButton(href('new-drain', drainParams(store, resources)), 'Plan a drain'),
      store.demo && button('danger', [icon('cut'), view === 'link' ? 'Cut this fibre' : 'Cut all its fibres'], () => cut(store, resources, params.group)),
    ),
    section('What if', modes, drain ? drainVerdict(outcome, store.blindness) : failureVerdict(outcome, store.blindness), effectFigures(outcome, drain)),
    ...effectLists(outcome, drain),
  ];
}

/** Returns resources as the form for a drain has them. @param {Store} store @param {Resources} resources */
function drainParams({ network }, { nodes, links, srlgs }) {
  return {
    node: nodes?.[0],
    link: links?.map(linkText)[0],
    srlg: srlgs?.map((id) => network.risk(id)?.name ?? id)[0],
  };
}

/** Cuts fibres, and goes to where the repair can be watched. @param {Store} store @param {Resources} resources @param {string} [group] */
async function cut(store, resources, group) {
  /** @type {Outcome} */
  const { lsps } = await json('whatif', { query: { limit: ALL }, body: { fail: resources } });
  for (const { id, before } of lsps) formerRoute(id, before?.route);
  const of = store.network.describe(resources);
  await store.dig('cut', resources);
  location.hash = group ? href('group', { name: group }) : href('repair', { of, lsps: lsps.map(({ id }) => id).join() });
}

/** @param {Store} store @param {string} text @param {Resources} resources */
export const mendButton = (store, text, resources) => (
  store.demo && store.mayAct && actions(button('primary', text, () => store.dig('mend', resources), JSON.stringify(resources)))
);
