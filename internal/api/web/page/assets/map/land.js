// The coasts behind a network that has coordinates.

import { asset } from '../api.js';
import { project } from './course.js';

/** @import {Camera} from './camera.js' */
/** @import {Palette} from './palette.js' */

/** @typedef {{points: Float32Array, left: number, top: number, right: number, bottom: number}} Island */

// Closer than this many pixels to a degree, the coasts are too coarse to be of help, and fade out.
const FADE_FROM = 250;
const FADE_TO = 700;
const MIN_STEP = 2; // pixels

/** Reads the file that tools/land.js writes. @returns {Promise<Island[]>} */
export async function loadLand() {
  /** @type {{unit: number, rings: number[][]}} */
  const { unit, rings } = /** @type {{unit: number, rings: number[][]}} */ (await asset('land.json'));
  return rings.map((steps) => {
    const points = new Float32Array(steps.length);
    let [lon, lat, left, top, right, bottom] = [0, 0, Infinity, Infinity, -Infinity, -Infinity];
    for (let i = 0; i < steps.length; i += 2) {
      const { x, y } = project((lat += steps[i + 1]) * unit, (lon += steps[i]) * unit);
      points.set([x, y], i);
      [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
    }
    return { points, left, top, right, bottom };
  });
}

/** Paints the sea, as the page has the colour of land. @param {CanvasRenderingContext2D} pen @param {Island[]} land @param {Camera} camera @param {Palette} palette */
export function drawLand(pen, land, camera, palette) {
  const opacity = Math.min(1, (FADE_TO - camera.scale) / (FADE_TO - FADE_FROM));
  if (opacity <= 0 || land.length === 0) return;
  pen.beginPath();
  pen.rect(-1, -1, camera.width + 2, camera.height + 2);
  for (const { points, left, top, right, bottom } of land) {
    if (camera.screenX(right) < 0 || camera.screenX(left) > camera.width) continue;
    if (camera.screenY(bottom) < 0 || camera.screenY(top) > camera.height) continue;
    trace(pen, points, camera);
  }
  Object.assign(pen, { globalAlpha: opacity, fillStyle: palette.sea, strokeStyle: palette.coast, lineWidth: 1 });
  pen.fill('evenodd');
  pen.stroke();
  pen.globalAlpha = 1;
}

/**
 * Points that are far off screen are pulled in to a frame around it, where most fall together.
 * @param {CanvasRenderingContext2D} pen @param {Float32Array} points @param {Camera} camera
 */
function trace(pen, points, camera) {
  const frame = 2 * camera.scale + MIN_STEP;
  let [lastX, lastY] = [NaN, NaN];
  for (let i = 0; i < points.length; i += 2) {
    const x = Math.max(-frame, Math.min(camera.width + frame, camera.screenX(points[i])));
    const y = Math.max(-frame, Math.min(camera.height + frame, camera.screenY(points[i + 1])));
    if (i === 0) pen.moveTo(x, y);
    else if (Math.abs(x - lastX) + Math.abs(y - lastY) < MIN_STEP) continue;
    else pen.lineTo(x, y);
    [lastX, lastY] = [x, y];
  }
  pen.closePath();
}
