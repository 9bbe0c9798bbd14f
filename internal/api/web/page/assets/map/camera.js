// Which part of the plane is on screen.

import { cornersOf } from './course.js';

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {Point & {scale: number}} Shot The point in the middle, and pixels to a unit of the plane.
 */

const MARGIN = 64; // pixels, which leave room for labels and the map's controls

export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  width = 1;
  height = 1;

  /** @param {number} x */
  screenX(x) {
    return (x - this.x) * this.scale + this.width / 2;
  }

  /** @param {number} y */
  screenY(y) {
    return (y - this.y) * this.scale + this.height / 2;
  }

  /** @param {Point} point of the plane @returns {Point} */
  toScreen({ x, y }) {
    return { x: this.screenX(x), y: this.screenY(y) };
  }

  /** @param {Point} point of the plane @param {number} [inset] pixels from the edge */
  sees(point, inset = 0) {
    const [x, y] = [this.screenX(point.x), this.screenY(point.y)];
    return x >= inset && y >= inset && x <= this.width - inset && y <= this.height - inset;
  }

  /** @returns {Shot} */
  get shot() {
    return { x: this.x, y: this.y, scale: this.scale };
  }

  /** Returns the shot with the picture moved by some pixels. @param {number} dx @param {number} dy */
  panned(dx, dy) {
    return { x: this.x - dx / this.scale, y: this.y - dy / this.scale, scale: this.scale };
  }

  /** Returns the shot at another scale, in which a point of the screen stays put. @param {number} scale @param {Point} at */
  zoomed(scale, at) {
    const shift = 1 / this.scale - 1 / scale;
    return { x: this.x + (at.x - this.width / 2) * shift, y: this.y + (at.y - this.height / 2) * shift, scale };
  }

  /** Returns the closest shot that holds the points. @param {Point[]} points not empty @returns {Shot} */
  framing(points) {
    const [{ x: left, y: top }, { x: right, y: bottom }] = cornersOf(points);
    const room = (/** @type {number} */ side) => Math.max(side - 2 * MARGIN, side * 0.7);
    const scale = Math.min(room(this.width) / (right - left), room(this.height) / (bottom - top));
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale: Number.isFinite(scale) ? scale : this.scale };
  }
}

/**
 * Returns a shot on the way between two, on which one point of the screen stays put.
 * @param {Shot} from @param {Shot} to @param {number} t from 0 to 1
 * @returns {Shot}
 */
export function between(from, to, t) {
  const scale = from.scale * (to.scale / from.scale) ** t;
  const level = Math.abs(to.scale / from.scale - 1) < 1e-6;
  const along = level ? t : (1 / scale - 1 / from.scale) / (1 / to.scale - 1 / from.scale);
  return { x: from.x + (to.x - from.x) * along, y: from.y + (to.y - from.y) * along, scale };
}
