// Where links lie on screen, and what is under the pointer.

/** @import {Link, Risk, Router} from '../network.js' */
/** @import {Camera, Point} from './camera.js' */
/** @import {Course} from './course.js' */

/** @typedef {{x1: number, y1: number, x2: number, y2: number}} Segment */

// In pixels.
const LANE = 7;
const STEP = 4; // the least between the points of a course that are drawn
const ROUTER_REACH = 10;
const LINK_REACH = 7;

/**
 * Returns a link's straight line, beside those that are parallel to it.
 * @param {Link} link @param {Camera} camera @param {number} [aside] further pixels
 * @returns {Segment}
 */
export function segmentOf({ a, b, lane }, camera, aside = 0) {
  const line = { x1: camera.screenX(a.x), y1: camera.screenY(a.y), x2: camera.screenX(b.x), y2: camera.screenY(b.y) };
  if (lane === 0 && aside === 0) return line;
  return shifted(line, lane * Math.min(LANE, lengthOf(line) / 8) + aside);
}

/** @param {Segment} s */
const lengthOf = (s) => Math.hypot(s.x2 - s.x1, s.y2 - s.y1);

/** @param {Segment} s @param {number} aside pixels @returns {Segment} */
function shifted(s, aside) {
  const shift = aside / (lengthOf(s) || 1);
  const [dx, dy] = [(s.y1 - s.y2) * shift, (s.x2 - s.x1) * shift];
  return { x1: s.x1 + dx, y1: s.y1 + dy, x2: s.x2 + dx, y2: s.y2 + dy };
}

/**
 * Returns the lines of a link or a risk: its course if that is known, with no more detail than can be seen.
 * @param {Link | Risk} thing @param {Camera} camera @param {number} [aside] pixels
 * @returns {Segment[]}
 */
export function segmentsOf(thing, camera, aside = 0) {
  if (!thing.course) return 'spec' in thing ? [segmentOf(thing, camera, aside)] : [];
  const segments = trace(thing.course, camera);
  return aside === 0 ? segments : segments.map((s) => shifted(s, aside));
}

/** @param {Course} course @param {Camera} camera */
function trace({ lines, corners }, camera) {
  const [p, q] = corners.map((corner) => camera.toScreen(corner));
  const box = { x1: p.x, y1: p.y, x2: q.x, y2: q.y };
  if (isOffScreen(box, camera) || lengthOf(box) < STEP) return [box];
  /** @type {Segment[]} */
  const segments = [];
  for (const line of lines) {
    let { x: x1, y: y1 } = camera.toScreen(line[0]);
    for (let i = 0; i < line.length; i++) {
      const [x2, y2] = [camera.screenX(line[i].x), camera.screenY(line[i].y)];
      if (Math.abs(x2 - x1) + Math.abs(y2 - y1) < STEP && i < line.length - 1) continue;
      segments.push({ x1, y1, x2, y2 });
      [x1, y1] = [x2, y2];
    }
  }
  return segments;
}

/** @param {Segment[]} segments */
export const totalLength = (segments) => segments.reduce((sum, s) => sum + lengthOf(s), 0);

/** Returns the point some way along lines. @param {Segment[]} segments not empty @param {number} [t] from 0 to 1 */
export function partWay(segments, t = 0.5) {
  let left = t * totalLength(segments);
  for (const s of segments) {
    if (left < lengthOf(s)) return along(s, left / lengthOf(s));
    left -= lengthOf(s);
  }
  return along(segments[0]);
}

/** Adds to the pen's path those segments that are on screen. @param {CanvasRenderingContext2D} pen @param {Segment[]} segments @param {Camera} camera */
export function outline(pen, segments, camera) {
  let last;
  for (const s of segments) {
    if (isOffScreen(s, camera)) continue;
    if (last?.x2 !== s.x1 || last.y2 !== s.y1) pen.moveTo(s.x1, s.y1);
    pen.lineTo(s.x2, s.y2);
    last = s;
  }
}

/** Reports whether a segment lies wholly beyond one edge of the screen. @param {Segment} s @param {Camera} camera */
export function isOffScreen(s, { width, height }) {
  return (s.x1 < 0 && s.x2 < 0) || (s.y1 < 0 && s.y2 < 0) || (s.x1 > width && s.x2 > width) || (s.y1 > height && s.y2 > height);
}

/** @param {Segment} s @param {number} [t] from 0 to 1 @returns {Point} */
export const along = (s, t = 0.5) => ({ x: s.x1 + (s.x2 - s.x1) * t, y: s.y1 + (s.y2 - s.y1) * t });

/**
 * Returns the router at a point of the screen, or else the link.
 * @param {Router[]} routers @param {Link[]} links @param {Camera} camera @param {Point} at
 * @returns {Router | Link | undefined}
 */
export function pick(routers, links, camera, at) {
  const toRouter = (/** @type {Router} */ r) => (camera.screenX(r.x) - at.x) ** 2 + (camera.screenY(r.y) - at.y) ** 2;
  const toSegment = (/** @type {Segment} */ s) => {
    const t = ((at.x - s.x1) * (s.x2 - s.x1) + (at.y - s.y1) * (s.y2 - s.y1)) / ((s.x2 - s.x1) ** 2 + (s.y2 - s.y1) ** 2 || 1);
    const foot = along(s, Math.max(0, Math.min(1, t)));
    return (foot.x - at.x) ** 2 + (foot.y - at.y) ** 2;
  };
  const toLink = (/** @type {Link} */ link) => segmentsOf(link, camera).reduce((least, s) => Math.min(least, toSegment(s)), Infinity);
  return nearest(routers, toRouter, ROUTER_REACH ** 2) ?? nearest(links, toLink, LINK_REACH ** 2);
}

/**
 * @template T
 * @param {T[]} items @param {(item: T) => number} distanceTo @param {number} reach
 */
function nearest(items, distanceTo, reach) {
  let found;
  let least = reach;
  for (const item of items) {
    const distance = distanceTo(item);
    if (distance < least) [found, least] = [item, distance];
  }
  return found;
}
