// Tells how an action ended. The words outlast the view in which it began.

import { byId, h, icon, update } from './dom.js';

const SHOWN_FOR = 8000; // milliseconds, unless it is a failure

/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

/** @param {'good' | 'bad'} tone @param {string} text */
export function notify(tone, text) {
  const notice = byId('notice', HTMLElement);
  const clear = () => update(notice, []);
  clearTimeout(timer);
  update(notice, h('div', { class: `notice ${tone}` }, h('span', { class: 'tone' }, icon(tone === 'good' ? 'check' : 'cross')), h('p', {}, text),
    h('button', { class: 'tool', type: 'button', 'aria-label': 'Dismiss', click: clear }, icon('close'))));
  if (tone === 'good') timer = setTimeout(clear, SHOWN_FOR);
}
