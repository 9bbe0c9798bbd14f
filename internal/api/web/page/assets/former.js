// Remembers the routes that the page has shown, so that it can draw what a move left behind.

/** @import {Route} from './types.js' */

const SHOWN_FOR = 2 * 60_000; // milliseconds
const MAX_LSPS = 1000;

/** @type {Map<number, {route: Route, seen: number, former?: Route, left: number}>} */
const known = new Map();

/**
 * Notes an LSP's route, and returns the one that it has just left, if it has.
 * @param {number} id @param {Route | undefined} route
 */
export function formerRoute(id, route) {
  const now = performance.now();
  const last = known.get(id);
  const old = last && now - last.seen < SHOWN_FOR ? last : undefined;
  if (!route) return old?.route;
  const moved = old && JSON.stringify(old.route.links) !== JSON.stringify(route.links);
  const entry = moved ? { route, seen: now, former: old.route, left: now } : { left: now, ...old, route, seen: now };
  if (known.size >= MAX_LSPS) known.clear();
  known.set(id, entry);
  return now - entry.left < SHOWN_FOR ? entry.former : undefined;
}
