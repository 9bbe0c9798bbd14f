// Forms. What is typed goes into the address, from which the view is drawn.

import { caption } from '../constraints.js';
import { h } from '../dom.js';
import { capitalise } from '../format.js';

/** @import {Field} from '../constraints.js' */
/** @import {Child} from '../dom.js' */
/** @import {Context} from './parts.js' */

const SUGGESTIONS = 12;

/** @type {Record<string, string | undefined>} */
const EXAMPLES = { MASK: 'as in 0x5', 'A,B': 'as in a,b; C-101', AFFINITIES: 'as in red, 40', 'KEY=VALUE': 'as in country=CH', KEY: 'as in carrier', DURATION: 'as in 10m' };

/** @param {Context} context @param {...Child} inputs */
export function form({ amend }, ...inputs) {
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    const typed = [...element.querySelectorAll('input[name], select')].map((e) => /** @type {HTMLInputElement} */ (e));
    amend(Object.fromEntries(typed.map(({ name, type, checked, value }) => [name, type === 'checkbox' && !checked ? '' : value])));
  };
  const element = h('form', { class: 'fields', submit, change: submit }, ...inputs, h('button', { hidden: true }));
  return element;
}

/** @param {Context} context @param {string} name @param {string} label @param {Record<string, string | undefined>} [attributes] */
export const textInput = ({ params }, name, label, attributes) => (
  h('label', {}, label, h('input', { name, value: params[name], autocomplete: 'off', spellcheck: 'false', ...attributes }))
);

/** @param {Context} context @param {string} name @param {string} label @param {(typed: string) => string[]} suggest @param {string} placeholder */
export function suggestingInput(context, name, label, suggest, placeholder) {
  const options = h('datalist', { id: `options-${name}` });
  const element = textInput(context, name, label, { list: options.id, placeholder });
  element.addEventListener('input', ({ target }) => {
    const { value } = /** @type {HTMLInputElement} */ (target);
    options.replaceChildren(...suggest(value).slice(0, SUGGESTIONS).map((text) => h('option', { value: text })));
  });
  element.append(options);
  return element;
}

/** @param {Context} context @param {string} name @param {string} label @param {Record<string, string>} options by value */
export const select = ({ params }, name, label, options) => h('label', {}, label,
  h('select', { name }, Object.entries(options).map(([value, text]) => h('option', { value, selected: value === params[name] }, text))));

/** @param {Context} context @param {string} name @param {string} label */
export const checkbox = ({ params }, name, label) => h('label', { class: 'switch' }, h('input', { type: 'checkbox', name, value: 'yes', checked: Boolean(params[name]) }), label);

/** Returns the input for one field of the daemon's vocabulary. @param {Context} context @param {Field} field */
export function fieldInput(context, field) {
  const { flag, label, doc, arg, choices } = field;
  let element;
  if (choices) element = select(context, flag, label, Object.fromEntries([['', 'default'], ...choices.map((word) => [word, word])]));
  else element = arg === '' ? checkbox(context, flag, label) : textInput(context, flag, caption(field), { placeholder: EXAMPLES[arg] });
  element.title = capitalise(doc);
  return element;
}

/** Fields that are out of sight until one is set. @param {Context} context @param {string} heading @param {Field[]} fields */
export const folded = (context, heading, fields) => h('details', { open: fields.some(({ flag }) => context.params[flag]) },
  h('summary', {}, heading), h('div', { class: 'fields' }, fields.map((field) => fieldInput(context, field))));

/** @param {HTMLElement} element */
export function wide(element) {
  element.classList.add('wide');
  return element;
}
