// The pieces of which views are made.

import { failedWith } from '../api.js';
import { h, icon } from '../dom.js';
import { number, reason } from '../format.js';
import { Unknown } from '../match.js';
import { notify } from '../notice.js';
import { href, parse } from '../route.js';

/** @import {Child} from '../dom.js' */
/** @import {Scene} from '../map/scene.js' */
/** @import {Store} from '../store.js' */

/**
 * @typedef {object} Context What a view is drawn from. It is drawn again whenever the daemon's state changes.
 * @property {Record<string, string | undefined>} params of its address
 * @property {Store} store
 * @property {Scene} scene empty, for the view to fill
 * @property {AbortSignal} signal
 * @property {boolean} opened just now, and not drawn again
 * @property {(title: string, text: string) => void} meanwhile says what is being waited for
 * @property {(params: Record<string, string | undefined>) => void} amend changes the address, and keeps the controls
 *
 * @typedef {object} Sheet
 * @property {string} title
 * @property {string} [kind] of thing, shown above the title
 * @property {Child} [subtitle]
 * @property {Child} [controls] are left alone while the view is open
 * @property {Child} content
 *
 * @typedef {(context: Context) => Promise<Sheet>} View
 * @typedef {'good' | 'warn' | 'bad' | 'plain'} Tone
 */

const TONE_ICONS = { good: 'check', warn: 'alert', bad: 'cross', plain: 'info' };

/** @param {Tone} tone */
export const toneIcon = (tone) => h('span', { class: `tone ${tone}` }, icon(TONE_ICONS[tone]));

/** @param {Tone} tone @param {string} text */
export const badge = (tone, text) => h('span', { class: `badge ${tone}` }, icon(TONE_ICONS[tone]), text);

/** A finding, with its reasons. @param {Tone} tone @param {string} headline @param {Child} [detail] */
export function verdict(tone, headline, detail) {
  return h('div', { class: `verdict ${tone}` }, toneIcon(tone), h('div', {}, h('strong', {}, headline), detail && h('p', {}, detail)));
}

/** Says why there is no answer, and for a mistyped name what may have been meant. @param {unknown} error */
export function problem(error) {
  const { view, params } = parse(location.hash);
  const { typed = '', guesses = [] } = error instanceof Unknown ? error : {};
  /** A parameter may be a list. @param {string} guess */
  const corrected = (guess) => Object.entries(params).map(([key, value = '']) => (
    [key, value.trim() === typed ? guess : value.replace(/[^,;]+/g, (part) => (part.trim() === typed ? guess : part))]
  ));
  return verdict('bad', reason(error), didYouMean(guesses, (guess) => href(view, Object.fromEntries(corrected(guess)))));
}

/** @param {string[]} guesses @param {(guess: string) => string} targetOf */
export const didYouMean = (guesses, targetOf) => guesses.length > 0 && ['Did you mean ', ...joined(guesses.map((guess) => anchor(targetOf(guess), guess)), ' or '), '?'];

/** @param {Child} heading @param {...Child} children */
export const section = (heading, ...children) => h('section', {}, h('h2', {}, heading), ...children);

/** @param {Child} text */
export const note = (text) => h('p', { class: 'note' }, text);

/** @param {string} target @param {Child} text */
export const anchor = (target, text) => h('a', { href: target }, text);

/** @param {string} target @param {string} title @param {Child} [detail] @param {Child} [aside] */
export function row(target, title, detail, aside) {
  const text = h('span', { class: 'row-text' }, h('span', { class: 'row-title' }, title), detail && h('span', { class: 'row-detail' }, detail));
  return h('li', {}, h('a', { class: 'row', href: target }, text, aside));
}

/** @param {HTMLElement[]} rows @param {string} [empty] what to say if there are none */
export const list = (rows, empty) => (rows.length > 0 ? h('ul', { class: 'list' }, rows) : empty && note(empty));

/** Leaves out the facts that are not known. @param {Record<string, Child>} entries */
export function facts(entries) {
  const known = Object.entries(entries).filter(([, value]) => value || value === 0);
  return known.length > 0 && h('dl', { class: 'facts' }, known.map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]));
}

/** A figure takes its tone only if it is not zero. @param {[figure: number, caption: string, tone?: Tone][]} entries */
export function figures(entries) {
  return h('div', { class: 'figures' }, entries.map(([figure, caption, tone]) => (
    h('div', { class: `figure ${(figure && tone) || 'plain'}` }, h('b', {}, number(figure)), h('span', {}, caption))
  )));
}

/** Links of which one is current. @param {[target: string, text: string, current: boolean][]} options */
export function choices(options) {
  return h('div', { class: 'choices' }, options.map(([target, text, current]) => h('a', { href: target, 'aria-current': current && 'true' }, text)));
}

/** The filters that are in force. @param {[without: string, text: string][]} filters */
export function removable(filters) {
  const chips = filters.map(([target, text]) => h('a', { href: target, 'aria-label': `${text}: remove this filter` }, text, icon('close')));
  return chips.length > 0 && h('div', { class: 'filters choices' }, chips);
}

/** @param {...Child} buttons */
export const actions = (...buttons) => h('div', { class: 'actions' }, ...buttons);

/** @param {string} target @param {string} text */
export const linkButton = (target, text) => h('a', { class: 'button', href: target }, text);

/** The buttons whose action is under way. @type {WeakSet<HTMLElement>} */
const acting = new WeakSet();

/**
 * A button acts only on what is shown: not while the view is being replaced, nor if that happened under the pointer.
 * @param {string} style is empty for one that changes nothing @param {Child} text
 * @param {() => Promise<string | void>} act may return what to tell of its success
 * @param {string} [subject] what it acts on
 */
export function button(style, text, act, subject = location.hash) {
  /** @param {Event} event */
  const click = async ({ currentTarget }) => {
    const element = /** @type {HTMLElement} */ (currentTarget);
    if (acting.has(element) || element.closest('[aria-busy="true"]')) return;
    acting.add(element);
    element.ariaDisabled = 'true';
    await act().then((done) => done && notify('good', done), (error) => (
      notify('bad', reason(error) + (style && failedWith(error, 0, 408) ? '. It is not known whether that was done.' : ''))
    ));
    acting.delete(element);
    element.ariaDisabled = null;
  };
  const element = h('button', { class: `button ${style}`, type: 'button', click }, text);
  if (style) element.dataset.key = element.textContent + subject;
  return element;
}

/** Puts a separator between things. @param {(Node | string)[]} things */
export const joined = (things, separator = ', ') => things.flatMap((thing, i) => (i > 0 ? [separator, thing] : [thing]));
