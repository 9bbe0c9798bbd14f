// Changes of intent. Each is tried on a copy first. It is made only if what was tried is still what is stored.

import { etag, failedWith, item, json } from '../api.js';
import { count } from '../format.js';
import { LISTED } from './effect.js';
import { actions, button, note } from './parts.js';

/** @import {Plan} from '../types.js' */
/** @import {Context} from './parts.js' */

/** @typedef {'service' | 'drain'} Kind */

/** Tries a new item. @param {Context} context @param {Kind} kind @param {{name: string}} definition @returns {Promise<Plan>} */
export const planAdding = ({ signal }, kind, definition) => json('intent/diff', { query: { limit: LISTED }, body: { [`${kind}s`]: [definition] }, signal });

/** Tries a deletion. The plan's `etag` is that of the item. @param {Context} context @param {Kind} kind @param {string} name @returns {Promise<Plan>} */
export async function planDeleting({ signal }, kind, name) {
  const tag = await etag(item(`intent/${kind}s`, name), { signal });
  return { ...await json('intent/diff', { query: { limit: LISTED, delete: `${kind}/${name}` }, body: {}, signal }), etag: tag };
}

/**
 * Offers to store a new item. It never replaces one.
 * @param {Context} context @param {Kind} kind @param {{name: string}} definition @param {Plan} plan
 * @param {[style: string, text: string]} look @param {string} next the address to go to
 */
export function createButton({ store, params }, kind, definition, plan, look, next) {
  const { name } = definition;
  if (!store.mayAct) return note(`Creating a ${kind} needs an operator’s token, and the daemon that leads.`);
  if (!params.name?.trim()) return note(`Give the ${kind} a name to create it.`);
  if (!plan.added) return note(`There is a ${kind} “${name}” already. Choose another name.`);
  return actions(button(...look, async () => {
    await change(() => json('intent', { method: 'PATCH', headers: { 'If-Match': plan.etag }, body: { [`${kind}s`]: [definition] } }));
    await store.settled();
    location.hash = next;
    return `Created the ${kind} ${name}.`;
  }));
}

/** @param {Context} context @param {Kind} kind @param {string} name @param {Plan} plan @param {string} text @param {string} next the address to go to */
export function deleteButton({ store }, kind, name, plan, text, next) {
  return store.mayAct && actions(button('danger', text, async () => {
    await change(() => json(item(`intent/${kind}s`, name), { method: 'DELETE', headers: { 'If-Match': plan.etag } }));
    await store.settled();
    location.hash = next;
    return `Deleted the ${kind} ${name}.`;
  }));
}

/** @param {() => Promise<unknown>} send */
async function change(send) {
  await send().catch((error) => {
    throw failedWith(error, 412) ? new Error('nothing was changed, since somebody else has just made a change. Look at the effect again') : error;
  });
}

/** @param {Plan} plan */
export const warningNotes = ({ warnings = [] }) => [...warnings.slice(0, 3).map(note), warnings.length > 3 && note(`And ${count(warnings.length - 3, 'more warning')}.`)];
