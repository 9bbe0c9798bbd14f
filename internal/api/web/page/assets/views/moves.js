// How moves that have yet to be made read: each with the route before and after.

import { h } from '../dom.js';
import { count } from '../format.js';
import { lspHref } from '../route.js';
import { anchor, note } from './parts.js';
import { memberCard, purposeText, routeText } from './words.js';

/** @import {Scene} from '../map/scene.js' */
/** @import {Path, ProposedMove} from '../types.js' */

const SHOWN = 12;
const IN_LEGEND = 4;

/** @param {Scene} scene @param {ProposedMove[]} moves */
export function drawMoves(scene, moves) {
  const named = moves.length <= IN_LEGEND;
  moves.slice(0, SHOWN).forEach(({ name, from, to, before, after }, i) => (
    scene.router(from).router(to).path(before?.route, { colour: 'former', dashed: true }, 'Now').member(after.route, i, named ? `${name}, afterwards` : '')
  ));
  if (!named) scene.key('path-0', 'solid', 'Afterwards, by the letter of each LSP');
}

/** @param {ProposedMove[]} moves @param {number} [total] if there are more */
export function moveCards(moves, total = moves.length) {
  /** @param {string} when @param {Path | undefined} path */
  const way = (when, path) => [h('h3', {}, when), path?.route ? routeText(path.route) : note(path?.hops.join(' ') || 'No path')];
  return [
    ...moves.slice(0, SHOWN).map((move, i) => memberCard(i, anchor(lspHref(move), move.name), note(purposeText(move)), way('Now', move.before), way('Afterwards', move.after))),
    total > SHOWN && note(`And ${count(total - SHOWN, 'more move')}.`),
  ];
}
