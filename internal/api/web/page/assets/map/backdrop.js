// Draws the whole network. What is off screen, or would fall on a pixel that is drawn already, costs next to nothing.

import { isOffScreen, outline, segmentsOf } from './geometry.js';

/** @import {Link, Network} from '../network.js' */
/** @import {Camera} from './camera.js' */
/** @import {Palette} from './palette.js' */
/** @import {Tints} from './scene.js' */

const FEW = 400; // routers on screen, up to which each is drawn in full
const CELL = 3; // pixels

/**
 * @param {CanvasRenderingContext2D} pen @param {Network} network @param {Camera} camera @param {Palette} palette
 * @param {{dimmed: boolean, tints?: Tints}} look It is dimmed so that a scene stands out.
 */
export function drawNetwork(pen, network, camera, palette, { dimmed, tints }) {
  const visible = network.routers.filter((router) => camera.sees(router, -CELL));
  const sparse = visible.length <= FEW;

  /** @param {Link[]} links @param {string} strokeStyle @param {number} width */
  const stroke = (links, strokeStyle, width) => {
    // Browsers have a fast way to draw lines of up to one device pixel.
    Object.assign(pen, { strokeStyle, lineWidth: sparse ? width : 1 / devicePixelRatio, lineJoin: 'round' });
    for (const link of links) {
      const segments = segmentsOf(link, camera);
      const [s] = segments;
      if (segments.length === 1 && (isOffScreen(s, camera) || Math.abs(s.x2 - s.x1) + Math.abs(s.y2 - s.y1) < CELL)) continue;
      pen.beginPath();
      outline(pen, segments, camera);
      pen.stroke();
    }
  };
  pen.globalAlpha = dimmed ? 0.55 : 1;
  stroke(tints?.plain ?? network.links, palette.link, 1.5);
  for (const { links, colour, width } of tints?.bands ?? []) stroke(links, palette[colour], width);

  Object.assign(pen, { fillStyle: palette.router, strokeStyle: palette.land, lineWidth: 1.5, globalAlpha: dimmed ? 0.7 : 1 });
  const taken = new Set();
  for (const router of visible) {
    const { x, y } = camera.toScreen(router);
    if (sparse) {
      pen.beginPath();
      if (router.lan) pen.rect(x - 4, y - 3, 8, 6);
      else pen.arc(x, y, 3.5 + Math.min(router.links.length, 8) / 4, 0, 2 * Math.PI);
      pen.fill();
      pen.stroke();
      continue;
    }
    const cell = Math.round(y / CELL) * 0x10000 + Math.round(x / CELL);
    if (!taken.has(cell)) pen.fillRect(x - 1, y - 1, 2, 2);
    taken.add(cell);
  }
  pen.globalAlpha = 1;
}
