// Writes on the map, leaving out what would cover something written before.

import { otherEnd } from '../network.js';

/** @import {Link, Risk, Router} from '../network.js' */
/** @import {Point} from './camera.js' */
/** @import {Colour, Palette} from './palette.js' */

const CELL = 6; // pixels
const MAX_LENGTH = 36; // characters
const CLEAR = 0.8; // the cosine of the angle from a link at which text no longer lies over it

/** The ways in which text can lie from its point, the best first. */
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];

export class Labels {
  #taken = new Set();

  /** @param {CanvasRenderingContext2D} pen @param {Palette} palette @param {{width: number, height: number}} screen */
  constructor(pen, palette, screen) {
    this.pen = pen;
    this.palette = palette;
    this.screen = screen;
  }

  /** Keeps text off a symbol. @param {Point} at @param {number} radius */
  reserve({ x, y }, radius) {
    this.cover(x - radius, y - radius, 2 * radius, 2 * radius);
  }

  /** Keeps text out of a box. @param {number} x @param {number} y @param {number} width @param {number} height */
  cover(x, y, width, height) {
    for (const cell of cells(x, y, width, height)) this.#taken.add(cell);
  }

  /** Writes a router's name. @param {Router} router @param {Point} at @param {boolean} strong */
  name(router, at, strong) {
    const { pen, palette } = this;
    pen.font = `${strong ? '600 12.5px' : '500 11.5px'} ${palette.font}`;
    const text = shorten(router.name);
    const box = this.#findRoom(at, sidesOf(router), pen.measureText(text).width, 12, strong ? 14 : 10);
    if (!box) return;
    Object.assign(pen, { textAlign: 'left', lineWidth: 3.5, strokeStyle: palette.land, fillStyle: strong ? palette.text : palette.label });
    pen.strokeText(text, box.x, box.y + 6.5);
    pen.fillText(text, box.x, box.y + 6.5);
  }

  /** Writes on a coloured plate. @param {string} caption @param {Router | Link | Risk} subject @param {Point} at @param {Colour} colour */
  plate(caption, subject, at, colour) {
    const { pen, palette } = this;
    pen.font = `600 12px ${palette.font}`;
    const text = shorten(caption);
    const width = pen.measureText(text).width + 16;
    const sides = sidesOf(subject);
    const box = this.#findRoom(at, sides, width, 22, 18) ?? this.#findRoom(at, sides, width, 22, 36);
    if (!box) return;
    pen.beginPath();
    pen.roundRect(box.x, box.y, width, 22, 6);
    pen.fillStyle = palette[colour];
    pen.fill();
    Object.assign(pen, { textAlign: 'left', fillStyle: palette['on-colour'] });
    pen.fillText(text, box.x + 8, box.y + 11.5);
  }

  /**
   * Takes the first free box beside a point.
   * @param {Point} at @param {number[][]} sides @param {number} width @param {number} height @param {number} gap
   */
  #findRoom({ x, y }, sides, width, height, gap) {
    for (const [dx, dy] of sides) {
      const apart = gap / Math.hypot(dx, dy);
      const corner = { x: x + dx * apart + ((dx - 1) * width) / 2, y: y + dy * apart + ((dy - 1) * height) / 2 };
      if (corner.x < 0 || corner.y < 0 || corner.x + width > this.screen.width || corner.y + height > this.screen.height) continue;
      const wanted = cells(corner.x, corner.y, width, height);
      if (wanted.some((cell) => this.#taken.has(cell))) continue;
      for (const cell of wanted) this.#taken.add(cell);
      return corner;
    }
    return undefined;
  }
}

/** @type {WeakMap<Router | Link, number[][]>} */
const knownSides = new WeakMap();

/** Puts first the sides from which no link leaves. @param {Router | Link | Risk} subject */
function sidesOf(subject) {
  if ('id' in subject) return SIDES;
  const known = knownSides.get(subject);
  if (known) return known;
  const ways = 'spec' in subject ? [[subject.a, subject.b], [subject.b, subject.a]] : subject.links.map((link) => [subject, otherEnd(link, subject)]);
  const angles = ways.map(([from, to]) => Math.atan2(to.y - from.y, to.x - from.x));
  // Text is wide, so what lies diagonally reaches further sideways than up or down.
  const blocked = (/** @type {number[]} */ [dx, dy]) => angles.reduce((most, angle) => (
    Math.max(most, Math.cos(angle - Math.atan2(dy, 1.6 * dx)) + (dx === 0 ? 0.35 : 0))
  ), CLEAR);
  const sides = SIDES.toSorted((p, q) => blocked(p) - blocked(q));
  knownSides.set(subject, sides);
  return sides;
}

/** @param {string} text */
const shorten = (text) => (text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH - 1)}…` : text);

/** @param {number} x @param {number} y @param {number} width @param {number} height */
function cells(x, y, width, height) {
  const found = [];
  for (let row = Math.floor(y / CELL); row * CELL < y + height; row++) {
    for (let column = Math.floor(x / CELL); column * CELL < x + width; column++) found.push(row * 0x10000 + column);
  }
  return found;
}
