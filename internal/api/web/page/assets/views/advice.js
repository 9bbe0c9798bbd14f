// The links to buy that would protect the most.

import { h } from '../dom.js';
import { capitalise, count, kilometres, number } from '../format.js';
import { nameText } from '../network.js';
import { href } from '../route.js';
import { form, select, textInput, wide } from './form.js';
import { figures, list, note, problem, removable, row, section, verdict } from './parts.js';
import { study } from './study.js';
import { memberCard } from './words.js';

/** @import {Child} from '../dom.js' */
/** @import {Advice} from '../types.js' */
/** @import {Context, View} from './parts.js' */

const MAX_FILE = 700_000; // bytes, which in Base64 fit a request
const NAMED = 10;

/** The file that was picked last. Only its name can go into the address. @type {{name: string, data?: string} | undefined} */
let quotes;

/** @type {View} */
export async function advice(context) {
  return {
    title: 'The next link to buy',
    subtitle: 'Which new links would give the most disjoint paths',
    controls: form(context,
      wide(select(context, 'protect', 'Protect', { groups: 'The groups and services of today', pairs: 'Every pair of routers' })),
      textInput(context, 'add', 'Most links', { placeholder: '1', inputmode: 'numeric' }),
      textInput(context, 'budget', 'Budget', { placeholder: 'a price, or km', inputmode: 'decimal' }),
      wide(filePicker(context))),
    content: [
      removable(context.params.quotes ? [[href('advice', { ...context.params, quotes: undefined }), `Quotes of ${context.params.quotes}`]] : []),
      ...[await answer(context).catch(problem)].flat(),
    ],
  };
}

/** @param {Context} context */
function filePicker({ amend }) {
  /** @param {Event} event */
  const change = async (event) => {
    event.stopPropagation();
    const [file] = input.files ?? [];
    if (!file) return;
    const bytes = file.size > MAX_FILE ? undefined : new Uint8Array(await file.arrayBuffer());
    quotes = { name: file.name, data: bytes && btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join('')) };
    input.value = '';
    amend({ quotes: file.name, run: String(Date.now()) });
  };
  const input = h('input', { type: 'file', accept: '.csv,.tsv,.yaml,.yml,.json', change });
  return h('label', {}, 'Quotes: a CSV of circuits, with capacities, prices and ducts', input);
}

/** @param {string | undefined} text @param {string} what @param {RegExp} pattern */
function amount(text, what, pattern) {
  if (text?.trim() && !pattern.test(text.trim())) throw new Error(`${what}: “${text}” is not a number such as 3`);
  return text?.trim() ? Number(text) : undefined;
}

/** @param {Context} context */
async function answer(context) {
  const { params, scene } = context;
  const file = params.quotes ? quotes : undefined;
  if (params.quotes && file?.name !== params.quotes) throw new Error(`pick the file ${params.quotes} again`);
  if (file && file.data === undefined) throw new Error(`${file.name} is over ${MAX_FILE / 1000} kB: give it to pced advise`);
  const body = { protect: params.protect === 'pairs' ? 'pairs' : 'groups', add: amount(params.add, 'most links', /^\d{1,4}$/), budget: amount(params.budget, 'budget', /^\d+(\.\d+)?$/), quotes: file };
  const thing = body.protect === 'pairs' ? 'pair' : 'group';
  /** @type {[Advice, Child, boolean]} */
  const [a, age] = await study(context, { path: 'advise', body }, ['The next link to buy', 'Trying the candidates…']);
  a.add.forEach((link, i) => {
    const drawn = scene.network.absentLink({ spec: { a: link.a, b: link.b } });
    scene.router(link.a).router(link.b).line(drawn ? [drawn] : [], scene.lookOf(i), `New: ${nameText(link)}`);
  });
  /** @param {string} heading @param {string[]} names */
  const named = (heading, names) => names.length > 0 && section(heading,
    thing === 'group' ? list(names.slice(0, NAMED).map((name) => row(href('group', { name }), name))) : note(names.slice(0, NAMED).join(', ')),
    names.length > NAMED && note(`And ${number(names.length - NAMED)} more.`));
  return [
    judge(a, thing),
    ...(a.warnings ?? []).slice(0, NAMED).map((text) => verdict('warn', capitalise(text))),
    figures([[a.protected_before, 'Can be disjoint today'], [a.protected - a.protected_before, 'Gained', 'good'], [a.demands - a.protected, 'Still exposed', 'warn']]),
    ...a.add.map((link, i) => memberCard(i, h('span', {}, nameText(link)),
      note([link.carrier, link.price !== undefined && (file ? `price ${number(link.price)}` : `${kilometres(link.price)} in a straight line`), `needed by ${count(link.needed_by, thing)}`].filter(Boolean).join(' · ')),
      link.unsurveyed ? h('p', {}, 'Its route is not known. It helps only if it shares no duct with your other links.') : note(`Risks: ${link.risks?.join(', ') ?? 'none'}`))),
    !file && note(`The ${count(a.candidates, 'candidate')} join routers that are near each other on the map.`),
    age,
    named('Would be protected', a.gained),
    named('Still exposed', a.exposed),
  ];
}

/** @param {Advice} a @param {string} thing */
function judge({ add, demands, protected: after, protected_before: before, proved, bound }, thing) {
  const proof = proved ? 'It is proved that no choice of the candidates protects more.' : `The search reached its limit. Some choice might protect up to ${number(bound)}.`;
  if (before === demands) return verdict('good', `Every ${thing} can have disjoint paths already`);
  if (add.length === 0) return verdict('warn', 'No purchase was found that helps', proof);
  const sure = add.every((link) => !link.unsurveyed);
  return verdict(proved && sure ? 'good' : 'plain', `${count(add.length, 'new link')} ${sure ? 'would' : 'could'} protect ${count(after - before, `more ${thing}`)}`, proof);
}
