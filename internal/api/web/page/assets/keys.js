// Keyboard shortcuts, and the buttons that do the same.

import { byId } from './dom.js';

/** @import {NetworkMap} from './map/map.js' */

const ZOOM_STEP = 1.8;
const OFF = 'pced-no-shortcuts';

/** @param {NetworkMap} map @param {() => void} switchTheme */
export function setUpKeys(map, switchTheme) {
  const tabs = [...byId('tabs', HTMLElement).querySelectorAll('a')];
  /** @type {Record<string, (() => void) | undefined>} */
  const shortcuts = {
    ...Object.fromEntries(tabs.map((tab) => [tab.getAttribute('aria-keyshortcuts'), () => tab.click()])),
    '/': () => byId('search', HTMLElement).focus(),
    '+': () => map.zoom(ZOOM_STEP),
    '=': () => map.zoom(ZOOM_STEP),
    '-': () => map.zoom(1 / ZOOM_STEP),
    0: () => map.fit(),
    j: () => step(1),
    k: () => step(-1),
    m: () => byId('map', HTMLElement).focus(),
    t: switchTheme,
    '?': () => byId('help', HTMLDialogElement).showModal(),
    Escape: () => tabs[0].click(),
  };
  for (const button of document.querySelectorAll('button[aria-keyshortcuts]')) {
    button.addEventListener('click', () => shortcuts[button.getAttribute('aria-keyshortcuts') ?? '']?.());
  }
  // Speech input types letters by accident (WCAG 2.1.4).
  const enabled = byId('shortcuts', HTMLInputElement);
  enabled.checked = !localStorage.getItem(OFF);
  enabled.addEventListener('change', () => localStorage.setItem(OFF, enabled.checked ? '' : 'yes'));

  document.addEventListener('keydown', (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector('dialog[open]')) return;
    if (event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement) {
      if (event.key === 'Escape') leave(event.target);
    } else if (shortcuts[event.key] && (enabled.checked || event.key === 'Escape')) {
      event.preventDefault();
      shortcuts[event.key]?.();
    }
  });
}

/** Takes the focus from a field. A search ends with it. @param {HTMLInputElement | HTMLSelectElement} field */
function leave(field) {
  if (field.type === 'search' && field.value) {
    field.value = '';
    field.dispatchEvent(new Event('input'));
  }
  byId('panel', HTMLElement).focus({ preventScroll: true });
}

/** Moves the focus among the panel's links and buttons. @param {number} by */
function step(by) {
  const all = /** @type {NodeListOf<HTMLElement>} */ (byId('content', HTMLElement).querySelectorAll('a, button, summary'));
  const stops = [...all].filter((stop) => stop.checkVisibility());
  const at = stops.findIndex((stop) => stop === document.activeElement);
  stops[Math.max(0, Math.min(stops.length - 1, at + by))]?.focus();
}
