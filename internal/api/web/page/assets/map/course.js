// Where a fibre or a risk really lies.

/** @import {Point} from './camera.js' */

/** Lines in the plane, of which one with a single point is a place. @typedef {{lines: Point[][], corners: [Point, Point]}} Course */

/** Mercator's projection, in degrees of longitude. @param {number} lat @param {number} lon */
export function project(lat, lon) {
  const radians = (Math.max(-85, Math.min(85, lat)) * Math.PI) / 180;
  return { x: lon, y: (-Math.asinh(Math.tan(radians)) * 180) / Math.PI };
}

/**
 * Reads a route of the topology. A survey seldom reaches the routers, so each end is joined to the nearest end of a line.
 * @param {string[] | undefined} route lines, each written "lon,lat lon,lat"
 * @param {Point[]} [ends]
 * @returns {Course | undefined}
 */
export function courseOf(route, ends = []) {
  if (!route?.length) return undefined;
  const lines = route.map((line) => line.split(' ').map((point) => {
    const [lon, lat] = point.split(',');
    return project(Number(lat), Number(lon));
  }));
  const tips = lines.flatMap((line) => [line[0], line[line.length - 1]]);
  for (const end of ends) {
    const distance = (/** @type {Point} */ tip) => Math.hypot(tip.x - end.x, tip.y - end.y);
    lines.push([end, tips.reduce((near, tip) => (distance(tip) < distance(near) ? tip : near))]);
  }
  return { lines, corners: cornersOf(lines.flat()) };
}

/** Returns the top left and bottom right of the box around some points. @param {Point[]} points @returns {[Point, Point]} */
export function cornersOf(points) {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y } of points) {
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
  }
  return [{ x: left, y: top }, { x: right, y: bottom }];
}
