// Shows the view that the address names, in the panel and on the map.

import { failedWith } from './api.js';
import { byId, h, update } from './dom.js';
import { Scene } from './map/scene.js';
import { href, parse } from './route.js';
import { VIEWS } from './views/index.js';
import { actions, button, note, problem } from './views/parts.js';

/** @import {Store} from './store.js' */
/** @import {Context, Sheet} from './views/parts.js' */

/** @typedef {'opened' | 'amended' | 'refreshed'} Occasion */

const SLOW = 3000; // milliseconds, after which a drawing no longer holds up the next refresh

export class Panel {
  #element = byId('panel', HTMLElement);
  #store;
  #show;
  /** The drawing that is under way. @type {AbortController | undefined} */
  #drawing;
  /** The entry of the browser's history that is shown, and where the reader was in the earlier ones. @type {string | undefined} */
  #entry;
  /** @type {Map<string | undefined, {top: number, focus?: string | null}>} */
  #places = new Map();
  /** The daemon that was too slow for this view, or failed at it. Only the reader asks it again. @type {number | undefined} */
  #overtaxed;

  /** @param {Store} store @param {(scene: Scene, occasion: Occasion) => void} show puts a scene on the map */
  constructor(store, show) {
    this.#store = store;
    this.#show = show;
    addEventListener('hashchange', () => this.#draw('opened'));
  }

  /** Draws the view again. While the daemon is away, what it said last stays. */
  async refresh() {
    const { reachable, generation } = this.#store;
    if (this.#drawing || (this.#entry && !reachable) || this.#overtaxed === generation) return;
    await Promise.race([this.#draw(this.#entry ? 'refreshed' : 'opened'), new Promise((resolve) => setTimeout(resolve, SLOW))]);
  }

  /** @param {Occasion} occasion */
  async #draw(occasion) {
    this.#drawing?.abort();
    const { signal } = (this.#drawing = new AbortController());
    const { view, params } = parse(location.hash);
    const entry = VIEWS.get(view);
    if (occasion === 'opened') this.#leave();
    /** @type {Context} */
    const context = {
      params, signal, store: this.#store, scene: new Scene(this.#store.network), opened: occasion === 'opened',
      amend: (changes) => {
        const address = href(view, { ...parse(location.hash).params, ...changes });
        if (address === location.hash) return;
        history.replaceState(history.state, '', address);
        void this.#draw(this.#entry ? 'amended' : 'opened');
      },
      meanwhile: (title, text) => this.#fill({ title, content: note(text) }, occasion),
    };

    this.#element.ariaBusy = String(occasion !== 'refreshed');
    for (const tab of document.querySelectorAll('#tabs a')) tab.ariaCurrent = tab.getAttribute('href') === `#/${entry?.tab}` ? 'page' : null;
    if (occasion === 'opened') document.querySelector('#tabs [aria-current]')?.scrollIntoView({ block: 'nearest', inline: 'center' });
    let failure;
    const sheet = await (async () => {
      if (!entry) throw new Error('there is no such view');
      return this.#store.summary ? entry.draw(context) : { title: 'Not connected', content: note('Waiting for the daemon…') };
    })().catch((error) => this.#excuse((failure = error)));
    if (signal.aborted) return;
    [this.#drawing, this.#element.ariaBusy] = [undefined, 'false'];
    this.#overtaxed = failedWith(failure, 408, 500) ? this.#store.generation : undefined;
    if (occasion === 'refreshed' && failedWith(failure, 0)) return;
    this.#fill(sheet, occasion);
    if (occasion === 'opened') this.#arrive();
    this.#show(context.scene, occasion);
  }

  /** @param {unknown} error @returns {Sheet} */
  #excuse(error) {
    const passing = failedWith(error, 0, 408, 429, 500, 503);
    return { title: 'Nothing to show', content: [problem(error), passing && actions(button('', 'Try again', async () => void this.#draw('amended')))] };
  }

  /** @param {Sheet} sheet @param {Occasion} occasion */
  #fill({ kind, title, subtitle, controls, content }, occasion) {
    const [heading, form, body] = ['heading', 'controls', 'content'].map((id) => byId(id, HTMLElement));
    document.title = `${title} · pced`;
    update(heading, [kind && h('p', { class: 'kind' }, kind), h('h1', {}, title), subtitle && h('p', { class: 'subtitle' }, subtitle)]);
    if (occasion === 'opened' || !form.hasChildNodes()) form.replaceChildren(...h('div', {}, controls).childNodes);
    if (occasion === 'opened') body.replaceChildren(); // buttons that look the same may do something else
    update(body, content);
  }

  #leave() {
    if (this.#entry) this.#places.set(this.#entry, { top: this.#element.scrollTop, focus: document.activeElement?.closest('#content a')?.getAttribute('href') });
    this.#entry = undefined;
  }

  /** Goes to the top, or after Back to where the reader was. */
  #arrive() {
    if (!history.state) history.replaceState(`${performance.timeOrigin + performance.now()}`, '');
    this.#entry = history.state;
    const { top = 0, focus } = this.#places.get(this.#entry) ?? {};
    this.#element.scrollTop = top;
    const link = focus ? [...this.#element.querySelectorAll('a')].find((a) => a.getAttribute('href') === focus) : undefined;
    if (link || document.activeElement === document.body) (link ?? this.#element).focus({ preventScroll: true });
  }
}
