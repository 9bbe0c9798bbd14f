// What pointing at the map, and clicking on it, does.

import { linkText } from './constraints.js';
import { byId, h, update } from './dom.js';
import { count } from './format.js';
import { kindOf, nameOf, titleOf } from './network.js';
import { href, linkHref, parse } from './route.js';
import { linkSummary } from './views/plant.js';

/** @import {Point} from './map/camera.js' */
/** @import {Link, Router} from './network.js' */

const OFFSET = 14; // pixels from the pointer

/** Returns the address to which a click leads. @param {Router | Link} target */
export function addressOf(target) {
  const { view, params } = parse(location.hash);
  if (view === 'new-drain') {
    const [key, text, separator] = 'spec' in target ? ['link', linkText(nameOf(target)), '; '] : ['node', target.name, ', '];
    return href(view, { ...params, [key]: [params[key], text].filter(Boolean).join(separator) });
  }
  if ('spec' in target) return linkHref(nameOf(target), view === 'group' ? params.name : params.group);
  if (!['pair', 'new-service'].includes(view) || target.lan) return href('router', { name: target.name });
  if (params.from && params.to) return href(view, { ...params, from: target.name, to: undefined });
  return href(view, { ...params, [params.from ? 'to' : 'from']: target.name });
}

/** @param {Router | Link | undefined} target @param {Point} [at] */
export function showTooltip(target, at) {
  const tooltip = byId('tooltip', HTMLElement);
  tooltip.hidden = !target;
  if (!target || !at) return;
  const [title, detail] = 'spec' in target
    ? [titleOf(target), linkSummary(target)]
    : [target.name, [kindOf(target), target.router_id ?? target.router_id6, count(target.links.length, 'link')].filter(Boolean).join(' · ')];
  update(tooltip, [h('b', {}, title), h('span', {}, detail)]);
  const { clientWidth, clientHeight } = byId('map', HTMLElement);
  const beside = (/** @type {number} */ point, /** @type {number} */ size, /** @type {number} */ room) => (
    point + OFFSET + size < room ? point + OFFSET : Math.max(0, point - OFFSET - size)
  );
  tooltip.style.translate = `${beside(at.x, tooltip.offsetWidth, clientWidth)}px ${beside(at.y, tooltip.offsetHeight, clientHeight)}px`;
}
