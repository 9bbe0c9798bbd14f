// Looks for cheaper paths on a copy, and then makes the moves that were shown, or none of their group’s.

import { json, LONG_PATIENCE } from '../api.js';
import { count, number } from '../format.js';
import { href } from '../route.js';
import { form, textInput } from './form.js';
import { fetchNamed } from './group.js';
import { drawMoves, moveCards } from './moves.js';
import { actions, button, note, problem, removable, verdict } from './parts.js';
import { study } from './study.js';

/** @import {Reoptimized, Service} from '../types.js' */
/** @import {Context, View} from './parts.js' */

const WAIT = 30; // seconds, for the moves to be made

/** @type {View} */
export async function reoptimise(context) {
  const { params, store } = context;
  const scope = Object.entries({ service: 'Service', group: 'Group' }).filter(([key]) => params[key]);
  return {
    title: 'Re-optimise',
    subtitle: 'Cheaper paths that keep every constraint. Nothing moves until you say so',
    controls: form(context, textInput(context, 'gain', 'Least saving (%)', { placeholder: 'the daemon’s setting', inputmode: 'decimal' })),
    content: [
      removable(scope.map(([key, word]) => [href('reoptimise', { ...params, [key]: undefined }), `${word} ${params[key]}`])),
      ...[store.mayAct ? await preview(context).catch(problem) : note('Re-optimising needs an operator’s token, and the daemon that leads.')].flat(),
    ],
  };
}

/** @param {Context} context */
async function requestOf({ params: { gain = '', group, service }, signal }) {
  if (gain.trim() && !(Number(gain) >= 0 && Number(gain) <= 100)) throw new Error(`least saving: “${gain}” is not a number from 0 to 100`);
  const { legs } = service ? /** @type {Service} */ (await fetchNamed('services', 'service', service, signal)) : {};
  const lsps = legs?.flatMap(({ there, back }) => [there?.id ?? [], back?.id ?? []].flat());
  if (lsps?.length === 0) throw new Error('no router reports an LSP of this service'); // to the API, none means all
  return { lsps, groups: group ? [group] : undefined, gain_percent: gain.trim() ? Number(gain) : undefined };
}

/** @param {Context} context */
async function preview(context) {
  const { store, scene } = context;
  const body = await requestOf(context);
  /** @type {[Reoptimized, import('../dom.js').Child, boolean]} */
  const [{ considered, moved, proposed, moves }, age, fresh] = await study(context, { path: 'reoptimize', query: { dry_run: true }, body }, ['Re-optimise', 'Searching on a copy…']);
  if (moves.length === 0) return [verdict('good', 'Nothing would move', `No path saves enough for ${considered === 1 ? 'the LSP' : `any of the ${number(considered)} LSPs`} that pced may move.`), age];
  drawMoves(scene, moves);
  const act = async () => {
    const shown = { lsps: moves.map(({ id }) => id), only: moves.map(({ tag }) => tag), gain_percent: body.gain_percent };
    /** @type {Reoptimized} */
    const done = await json('reoptimize', { query: { wait: WAIT }, body: shown, patience: LONG_PATIENCE });
    await store.settled();
    const left = done.finished ? moves.length - done.moved - done.proposed : 0;
    if (left === moves.length) throw new Error('nothing was moved, since the paths are no longer those that were shown. Run it again');
    location.hash = href(done.proposed > 0 ? 'proposals' : 'timeline');
    const rest = left > 0 ? ` ${count(left, 'move')} no longer held, and ${left === 1 ? 'was' : 'were'} not made.` : '';
    return `Moved ${count(done.moved, 'LSP')}${done.proposed > 0 ? `, and proposed to move ${number(done.proposed)}` : ''}.${done.finished ? rest : ' More is under way.'}`;
  };
  return [
    verdict('plain', `${number(moved + proposed)} of ${count(considered, 'LSP')} would move`, proposed > 0 && `${number(proposed)} of them only once approved.`),
    age,
    fresh && actions(button('primary', `Move ${moves.length < moved + proposed ? 'the first ' : ''}${count(moves.length, 'LSP')}`, act)),
    ...moveCards(moves, moved + proposed),
  ];
}
