// The lists of groups, LSPs, risks and routers, a page at a time.

import { json } from '../api.js';
import { h } from '../dom.js';
import { capitalise, count, either, kilometres, number, riskName } from '../format.js';
import { kindOf, titleOf } from '../network.js';
import { href } from '../route.js';
import { findRisks, findRouters, riskNamed, routerNamed } from '../search.js';
import { actions, badge, choices, didYouMean, linkButton, list, note, removable, row } from './parts.js';
import { reportLink } from './report.js';
import { CONDITIONS, GROUP_STATES, groupRow, lspRow } from './words.js';

/** @import {Child} from '../dom.js' */
/** @import {Found} from '../match.js' */
/** @import {Network} from '../network.js' */
/** @import {Group, Page, RiskEntry} from '../types.js' */
/** @import {Context, Tone, View} from './parts.js' */

/**
 * A list that the daemon filters. The parameters of its address are those of the API.
 * @template T
 * @typedef {object} Listing
 * @property {string} view
 * @property {string} title
 * @property {string} key the parameter that picks a state
 * @property {Record<string, [Tone, string]>} states
 * @property {Record<string, (value: string, network: Network) => string>} filters The others, each with its words.
 * @property {(item: T) => HTMLElement} rowOf
 */

const PAGE = 50;
const MAX_SHARED = 1000;

/** @param {string} yes @param {string} [no] */
export const flag = (yes, no = 'Any') => (/** @type {string} */ value) => {
  if (value !== 'true' && value !== 'false') throw new Error(`the filter “${yes}” is either true or false`);
  return value === 'true' ? yes : no;
};

/** @param {string} words */
const atRouter = (words) => (/** @type {string} */ name, /** @type {Network} */ network) => `${words} ${/^[\d.]+$|:/.test(name) ? name : routerNamed(network, name).name}`;

/** @type {View} */
export async function groups(context) {
  const { outage, ...params } = context.params;
  if (outage === 'true') params.state = 'outage';
  delete params.working; // here every other state leaves outages out
  const filters = { router: atRouter('Ends at'), defined: flag('Defined by an operator', 'Only signalled') };
  /** @type {Listing<Group>} */
  const listing = { view: 'groups', title: 'Groups', key: 'state', states: GROUP_STATES, filters, rowOf: groupRow };
  const sheet = await filtered({ ...context, params }, listing, async (query) => {
    const [dead, alive] = [{ ...query, state: undefined, outage: true }, { ...query, working: true }];
    const fetchPage = (/** @type {typeof query} */ q) => /** @type {Promise<Page<Group>>} */ (json('groups', { query: q, signal: context.signal }));
    // The daemon lists in no order of gravity, so outages are fetched by themselves.
    const page = await fetchPage(params.state === 'outage' ? dead : alive);
    if (params.state || params.cursor || !page.counts?.outage) return page;
    return { ...page, items: [...(await fetchPage({ ...dead, count: false })).items, ...page.items] };
  });
  return { ...sheet, content: [sheet.content, actions(reportLink(context.store))] };
}

/** @type {View} */
export const lsps = (context) => filtered(context, {
  view: 'lsps', title: 'LSPs', key: 'condition', states: CONDITIONS, rowOf: lspRow,
  filters: {
    from: atRouter('From'), to: atRouter('To'), node: atRouter('Touches'), peer: (peer) => `Session ${peer}`, tag: (tag) => `Touches ${tag}`,
    srlg: (risk, network) => `Crosses ${riskName(riskNamed(network, risk))}`,
    link(text, network) {
      const [a, b, id] = text.split(',');
      const [link] = network.linksNamed(b ? { a, b, interface: id } : { circuit: a });
      return `Crosses ${link ? titleOf(link) : text}`;
    },
    delegated: flag('Delegated', 'Not delegated'), initiated: flag('Created by pced', 'Created by its router'),
    proposed: flag('Would be moved'), violating: flag('Breaks a constraint'), overbooked: flag('Overbooked'),
  },
});

/**
 * Shows every filter that is in force, with a way to remove it, and counts what passes them.
 * @template T
 * @param {Context} context @param {Listing<T>} listing
 * @param {(query: Record<string, string | number | boolean | undefined>) => Promise<Page<T>>} [fetchPage]
 */
export async function filtered(context, { view, title, key, states, filters, rowOf }, fetchPage = (query) => json(view, { query, signal: context.signal })) {
  const { params, store } = context;
  const { name, cursor, [key]: state, ...others } = params;
  const stray = Object.keys(others).find((other) => !Object.hasOwn(filters, other));
  if (stray) throw new Error(`this list has no filter “${stray}”`);
  if (state?.split(',').some((one) => !Object.hasOwn(states, one))) throw new Error(`“${state}” is not one of ${either(Object.keys(states))}`);
  if (cursor && !/^\d{1,15}$/.test(cursor)) throw new Error('this list has no such page');
  const to = (/** @type {Record<string, string | number | undefined>} */ changes) => href(view, { ...params, cursor: undefined, ...changes });
  const chips = removable(Object.entries(others).map(([other, value = '']) => [to({ [other]: undefined }), filters[other](value, store.network)]));

  const { items, next, counts = {}, suggestions = [] } = await fetchPage({ ...params, name: name?.trim().slice(0, 255), limit: PAGE, count: true });
  const total = Object.values(counts).reduce((sum, n) => sum + n, 0);
  const present = Object.keys(states).filter((one) => counts[one] > 0 || state?.split(',').includes(one));
  return {
    title,
    controls: nameFilter(context),
    content: [
      chips,
      choices([
        [to({ [key]: undefined }), `All ${number(total)}`, !state],
        ...present.map((one) => /** @type {[string, string, boolean]} */ (
          [to({ [key]: one }), `${states[one][1]} ${number(counts[one] ?? 0)}`, Boolean(state?.split(',').includes(one))]
        )),
      ]),
      items.length > 0 ? list(items.map(rowOf)) : nothing(Object.keys(params).length > 0, suggestions, (guess) => to({ name: guess })),
      turner(to, cursor, next),
    ],
  };
}

/** @param {boolean} narrowed @param {string[]} guesses @param {(guess: string) => string} targetOf */
const nothing = (narrowed, guesses, targetOf) => note([narrowed ? 'None passes these filters. ' : 'There is none.', ...(didYouMean(guesses, targetOf) || [])]);

/** @param {(changes: {cursor?: number}) => string} to @param {string | undefined} cursor @param {number | undefined} next */
export const turner = (to, cursor, next) => actions(Boolean(cursor) && linkButton(to({}), 'First page'), Boolean(next) && linkButton(to({ cursor: next }), 'Next page'));

/**
 * Shows a page of what the topology has.
 * @template T
 * @param {Context} context @param {string} view @param {Found<T>} found @param {(item: T) => string} nameOf @param {(item: T) => HTMLElement} rowOf
 * @returns {Child[]}
 */
export function foundPage({ params }, view, { items, guess }, nameOf, rowOf) {
  const to = (/** @type {Record<string, string | number | undefined>} */ changes) => href(view, { ...params, cursor: undefined, ...changes });
  const start = Math.max(0, Number(params.cursor) || 0);
  if (guess || items.length === 0) return [nothing(Object.keys(params).length > 0, items.slice(0, 3).map(nameOf), (name) => to({ name }))];
  return [list(items.slice(start, start + PAGE).map(rowOf)), turner(to, params.cursor, start + PAGE < items.length ? start + PAGE : undefined)];
}

/** @type {View} */
export async function risks(context) {
  const { params: { name = '', shared }, store, scene, signal } = context;
  /** @type {Page<RiskEntry>} */
  const entries = store.summary?.topology ? await json('risks', { query: { shared: true, limit: MAX_SHARED }, signal }) : { items: [] };
  const sharers = new Map(entries.items.map(({ id, shared_by: n }) => [id, n]));
  const found = findRisks(store.network, name);
  const all = found.guess ? [] : found.items;
  const common = all.filter(({ id }) => sharers.has(id));
  const located = (shared ? common : all).filter((risk) => risk.course);
  scene.glow(located, 'warn', 'Where fibres run together');
  for (const risk of located.slice(0, PAGE)) scene.risk(risk, 'warn', 'Where fibres run together');
  const page = foundPage(context, 'risks', shared && !found.guess ? { ...found, items: common } : found, riskName, (risk) => {
    const detail = [risk.kind && capitalise(risk.kind), count(risk.links.length, 'link'), risk.length_km && kilometres(risk.length_km), `SRLG ${risk.id}`];
    const n = sharers.get(risk.id) ?? 0;
    return row(href('risk', { id: risk.id }), riskName(risk), detail.filter(Boolean).join(' · '), n > 0 && badge('warn', count(n, 'group')));
  });
  const filter = choices([
    [href('risks', { name }), `All ${number(all.length)}`, !shared],
    [href('risks', { name, shared: 'true' }), `Shared by a group ${number(common.length)}${entries.next ? '+' : ''}`, Boolean(shared)],
  ]);
  return { title: 'Shared-risk link groups', controls: nameFilter(context), content: [filter, ...page] };
}

/** @type {View} */
export async function routers(context) {
  const page = foundPage(context, 'routers', findRouters(context.store.network, context.params.name ?? ''), ({ name }) => name, (router) => (
    row(href('router', { name: router.name }), router.name, `${kindOf(router)} · ${count(router.links.length, 'link')}`, router.links.length === 0 && badge('bad', 'Cut off'))
  ));
  return { title: 'Routers and LANs', controls: nameFilter(context), content: page };
}

/** @param {Context} context */
export function nameFilter({ params, amend }, label = 'Filter by name') {
  const input = h('input', {
    type: 'search', placeholder: label, 'aria-label': label, value: params.name,
    input: () => amend({ name: input.value, cursor: undefined }),
  });
  return input;
}
