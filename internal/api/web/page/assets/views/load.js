// How the bandwidth that LSPs book on links reads, and its colours on the map.

import { json } from '../api.js';
import { linkText } from '../constraints.js';
import { h } from '../dom.js';
import { bandwidth, count } from '../format.js';
import { nameOf } from '../network.js';
import { href, linkHref, lspHref } from '../route.js';
import { anchor, list, note, row, section } from './parts.js';

/** @import {Colour} from '../map/palette.js' */
/** @import {Scene} from '../map/scene.js' */
/** @import {Link, Network} from '../network.js' */
/** @import {Load, Page} from '../types.js' */
/** @import {Context} from './parts.js' */

const BOOKINGS = 10; // of each direction

/** Each is wider than the one before, so that colour is not the only sign. @type {{upTo: number, colour: Colour, width: number, meaning: string}[]} */
const BANDS = [
  { upTo: 50, colour: 'load-0', width: 2, meaning: 'Up to 50%' },
  { upTo: 80, colour: 'load-1', width: 3.5, meaning: 'To 80%' },
  { upTo: 100, colour: 'load-2', width: 5, meaning: 'To 100%' },
  { upTo: Infinity, colour: 'bad', width: 7, meaning: 'Overbooked' },
];

/** @param {number} percent */
const bandOf = (percent) => BANDS.find(({ upTo }) => percent <= upTo) ?? BANDS[0];

/** Rounds up, so that what is over a limit never reads as at it. @param {number} percent */
const percentText = (percent) => `${Math.ceil(percent - 1e-9)}%`;

/** @param {Load} load */
const loadHref = ({ from, to, address }) => linkHref({ a: from, b: to, interface: address });

/** Keeps the fuller direction of each link. @param {Network} network @param {Load[]} loads the fullest first */
export function byLink(network, loads) {
  /** @type {Map<Link, Load>} */
  const found = new Map();
  for (const load of loads) {
    const [link] = network.linksNamed({ a: load.from, b: load.to, interface: load.address });
    if (link && !found.has(link)) found.set(link, load);
  }
  return found;
}

/** @param {Scene} scene @param {Map<Link, Load>} loads */
export function drawLoads(scene, loads) {
  const bands = Map.groupBy(loads.keys(), (link) => {
    const percent = loads.get(link)?.percent;
    return percent === undefined ? undefined : bandOf(percent);
  });
  const unknown = bands.get(undefined);
  scene.tint([
    ...BANDS.map((band) => ({ ...band, links: bands.get(band) ?? [] })),
    ...(unknown ? [{ links: unknown, colour: /** @type {Colour} */ ('lit'), width: 2, meaning: 'Capacity unknown' }] : []),
  ]);
}

/** A bar, with its figure. @param {Load} load */
export function gauge({ percent }) {
  return percent !== undefined && h('span', { class: `gauge ${bandOf(percent).colour}` },
    h('b', {}, percentText(percent)), h('span', { style: `--filled: ${Math.min(100, percent)}%` }));
}

/** @param {Load} load */
export const loadText = ({ from, to, booked_bps: booked, capacity_bps: capacity }) => (
  `${bandwidth(booked)}${capacity === undefined ? '' : ` of ${bandwidth(capacity)}`}, ${from} → ${to}`
);

/** @param {Load & {before_bps: number}} load */
export const loadChangeRow = (load) => (
  row(loadHref(load), `${load.from} → ${load.to}`, `From ${bandwidth(load.before_bps)} to ${bandwidth(load.booked_bps)}`, gauge(load))
);

/** Says who books a link, in each direction. @param {Context} context @param {Link} link */
export async function bookingsSection({ signal }, link) {
  const text = linkText(nameOf(link));
  /** @type {Partial<Page<Load>>} */
  const { items = [] } = await /** @type {Promise<object>} */ (json('links', { query: { link: text, booked: true, bookings: BOOKINGS }, signal }));
  const directions = items.map((load) => {
    const { bookings = [], bookers = 0 } = load;
    return [
      h('p', { class: 'direction' }, loadText(load), gauge(load)),
      list(bookings.map((l) => row(lspHref(l), l.name, [bandwidth(l.bandwidth_bps), l.priority !== undefined && ` · priority ${l.priority}`]))),
      bookers > bookings.length && note(`And ${count(bookers - bookings.length, 'smaller booking')}.`),
    ];
  });
  return section('Load', items.length > 0 ? directions : note('No LSP books bandwidth on it.'),
    note([anchor(href('lsps', { link: text }), 'All its LSPs'), ' · ', anchor(href('timeline', { link: text }), 'Its timeline')]));
}
