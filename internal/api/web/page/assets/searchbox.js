// The search field in the header: a combobox, worked by arrows and Enter.

import { byId, h } from './dom.js';
import { best, searchDaemon, searchNetwork } from './search.js';

/** @import {Hit} from './search.js' */
/** @import {Store} from './store.js' */

/** @param {Store} store */
export function setUpSearch(store) {
  const input = byId('search', HTMLInputElement);
  const listbox = byId('hits', HTMLElement);
  /** @type {Hit[]} */
  let hits = [];
  let active = 0;
  let asking = new AbortController();

  const render = () => {
    listbox.hidden = input.value.trim() === '' || document.activeElement !== input;
    listbox.replaceChildren(...hits.map((hit, i) => h('li', {
      id: `hit-${i}`, role: 'option', 'aria-selected': String(i === active), click: () => choose(hit),
    }, h('span', {}, hit.name), h('small', {}, hit.guess ? `Did you mean this ${hit.kind.replace(/^[A-Z][a-z]/, (start) => start.toLowerCase())}?` : hit.kind))));
    if (hits.length === 0) listbox.append(h('li', { class: 'note', role: 'option', 'aria-disabled': 'true' }, 'Nothing by that name'));
    input.setAttribute('aria-expanded', String(!listbox.hidden));
    if (hits.length > 0 && !listbox.hidden) input.setAttribute('aria-activedescendant', `hit-${active}`);
    else input.removeAttribute('aria-activedescendant');
  };
  /** @param {Hit} hit */
  const choose = (hit) => {
    input.value = '';
    input.blur();
    location.hash = hit.target;
  };

  input.addEventListener('input', async () => {
    const text = input.value.trim();
    asking.abort();
    const { signal } = (asking = new AbortController());
    [hits, active] = [text ? best(searchNetwork(store.network, text)) : [], 0];
    render();
    const more = text ? await searchDaemon(text, signal).catch(() => []) : [];
    if (signal.aborted) return;
    hits = best(hits.concat(more));
    active = Math.max(0, Math.min(active, hits.length - 1));
    render();
  });
  input.addEventListener('keydown', (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === 'Enter' && hits[active] && input.value) choose(hits[active]);
    if (!step || hits.length === 0) return;
    event.preventDefault();
    active = (active + step + hits.length) % hits.length;
    render();
    listbox.children[active].scrollIntoView({ block: 'nearest' });
  });
  input.addEventListener('focus', () => {
    input.select();
    render();
  });
  input.addEventListener('blur', render);
  listbox.addEventListener('mousedown', (event) => event.preventDefault()); // keeps the focus, and so the list
}
