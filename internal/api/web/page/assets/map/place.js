// Gives every router a position in the plane.

import { otherEnd } from '../network.js';
import { courseOf, project } from './course.js';
import { layOutInSites } from './sites.js';

/** @import {Network, Router} from '../network.js' */

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * Uses coordinates if half of the routers have them. Otherwise routers stay where they were, so that a failure does
 * not redraw the map, and only a network that is mostly new is laid out.
 * @param {Network} network
 * @param {Network} previous
 */
export function place(network, previous) {
  const { routers } = network;
  const most = (/** @type {(router: Router) => boolean} */ test) => {
    const real = routers.filter((router) => !router.lan);
    return real.length > 0 && 2 * real.filter(test).length >= real.length;
  };
  network.geographic = most((router) => router.lat !== undefined);
  if (network.geographic) {
    for (const router of routers) {
      if (router.lat !== undefined) Object.assign(router, project(router.lat, router.lon ?? 0));
    }
  } else if (!previous.geographic && most((router) => previous.byName.has(router.name))) {
    for (const router of routers) {
      const before = previous.byName.get(router.name);
      if (before) [router.x, router.y] = [before.x, before.y];
    }
  } else {
    const { x, y } = layOutInSites(routers.map((router) => router.links.map((link) => otherEnd(link, router).index)));
    routers.forEach((router, i) => ([router.x, router.y] = [x[i], y[i]]));
  }
  const spacing = typicalLength(network) / 12;
  placeByNeighbours(routers, spacing);
  separate(routers, spacing);
  if (!network.geographic) return;
  for (const link of network.links) link.course = courseOf(link.spec.route, [link.a, link.b]);
  for (const risk of network.risks.values()) risk.course = courseOf(risk.route);
}

/** @param {Router} router */
const isPlaced = (router) => !Number.isNaN(router.x);

/** @param {Network} network */
function typicalLength({ links }) {
  const lengths = Float64Array.from(links, ({ a, b }) => Math.hypot(a.x - b.x, a.y - b.y)).filter((d) => d > 0).sort();
  return lengths[lengths.length >> 1] ?? 1;
}

/**
 * Puts each router that has no position amid its neighbours. Those cut off from all go below the rest.
 * @param {Router[]} routers @param {number} spacing
 */
function placeByNeighbours(routers, spacing) {
  const queue = routers.filter(isPlaced);
  if (queue.length === routers.length) return;
  const neighbours = (/** @type {Router} */ router) => router.links.map((link) => otherEnd(link, router));
  for (const known of queue) {
    for (const router of neighbours(known)) {
      if (isPlaced(router)) continue;
      const around = neighbours(router).filter(isPlaced);
      const angle = router.index * GOLDEN_ANGLE;
      router.x = around.reduce((sum, n) => sum + n.x, 0) / around.length + 2 * spacing * Math.cos(angle);
      router.y = around.reduce((sum, n) => sum + n.y, 0) / around.length + 2 * spacing * Math.sin(angle);
      queue.push(router);
    }
  }
  const lowest = queue.reduce((low, router) => (router.y > low.y ? router : low));
  for (const router of routers) {
    if (!isPlaced(router)) [router.x, router.y] = [lowest.x, lowest.y + 12 * spacing];
  }
}

/** Spreads the routers of one site on a spiral, so that zooming in tells them apart. @param {Router[]} routers @param {number} spacing */
function separate(routers, spacing) {
  /** @type {Map<string, number>} */
  const crowds = new Map();
  for (const router of routers) {
    const site = `${router.x} ${router.y}`;
    const ahead = crowds.get(site) ?? 0;
    crowds.set(site, ahead + 1);
    router.x += spacing * Math.sqrt(ahead) * Math.cos(ahead * GOLDEN_ANGLE);
    router.y += spacing * Math.sqrt(ahead) * Math.sin(ahead * GOLDEN_ANGLE);
  }
}
