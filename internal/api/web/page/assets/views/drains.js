// How drains read in every view.

import { h } from '../dom.js';
import { appointment, count } from '../format.js';
import { href } from '../route.js';
import { anchor, badge, row, verdict } from './parts.js';

/** @import {Link} from '../network.js' */
/** @import {Store} from '../store.js' */
/** @import {Drain} from '../types.js' */

/** @param {Drain} drain */
export function phaseOf({ active, end }) {
  if (active) return 'active';
  return end && Date.parse(end) <= Date.now() ? 'over' : 'planned';
}

/** @param {{start?: string, end?: string}} drain */
export function windowText({ start, end }) {
  if (!start) return end ? `Until ${appointment(end)}` : 'Until it is ended';
  return end ? `${appointment(start)} to ${appointment(end)}` : `From ${appointment(start)} until it is ended`;
}

/** A drain of what the topology lacks has moved nothing, and is not clear. @param {Store} store @param {Drain} drain */
export function drainBadge({ blindness }, drain) {
  if (drain.state === 'cancelled') return badge('plain', 'Cancelled');
  if (!drain.active) return badge('plain', phaseOf(drain) === 'over' ? 'Over' : 'Planned');
  if (drain.remaining > 0) return badge('warn', `${count(drain.remaining, 'LSP')} left`);
  if (blindness) return badge('warn', 'Not known');
  return drain.unknown ? badge('warn', 'Not found') : badge('good', 'Clear');
}

/** @param {Store} store @param {Drain} drain */
export function drainRow(store, drain) {
  const lines = [`Drains ${store.network.describe(drain)}`, windowText(drain), drain.reason];
  return row(href('drain', { name: drain.name }), drain.name, lines.map((line) => line && h('span', { class: 'row-cause' }, line)), drainBadge(store, drain));
}

/** Tells of the drains, in force or planned, that close some of these links. @param {Store} store @param {Link[]} links */
export function drainNotices({ network, drains }, links) {
  return drains.filter((drain) => phaseOf(drain) !== 'over').flatMap((drain) => {
    const closed = new Set(network.linksOf(drain));
    const n = links.filter((link) => closed.has(link)).length;
    if (n === 0) return [];
    const part = n < links.length ? `: ${n} of its ${count(links.length, 'link')}` : '';
    return verdict(drain.active ? 'warn' : 'plain', `${drain.active ? 'Drained' : 'A drain is planned'}${part}`,
      [anchor(href('drain', { name: drain.name }), drain.name), ` drains ${network.describe(drain)}. ${windowText(drain)}.`]);
  });
}
