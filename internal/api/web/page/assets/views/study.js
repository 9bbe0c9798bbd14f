// Answers that take the daemon long. One is kept while its view is open, and for as long as nothing happens.

import { json, LONG_PATIENCE } from '../api.js';
import { time } from '../format.js';
import { actions, button, note } from './parts.js';

/** @import {Child} from '../dom.js' */
/** @import {Context} from './parts.js' */

/** The last of each route. @type {Map<string, {question: string, answer: unknown, at: Date, revision: number}>} */
const kept = new Map();

/**
 * Returns the answer, words on how old it is with a button that asks again, and whether nothing has happened since.
 * @template T
 * @param {Context} context
 * @param {{path: string, query?: Record<string, string | number | boolean>, body?: object}} request
 * @param {[title: string, text: string]} waiting what to show meanwhile
 * @returns {Promise<[T, Child, boolean]>}
 */
export async function study({ store, signal, opened, meanwhile, amend }, { path, query, body = {} }, waiting) {
  const question = JSON.stringify([store.generation, query, body]);
  let entry = kept.get(path);
  if (entry?.question !== question || (opened && entry.revision !== store.revision)) {
    kept.delete(path);
    if (store.reachable) meanwhile(...waiting);
    const { revision } = store;
    entry = { question, revision, at: new Date(), answer: await json(path, { query, body, signal, patience: LONG_PATIENCE }) };
    kept.set(path, entry);
  }
  const again = button('', 'Run again', async () => {
    kept.delete(path);
    amend({ run: String(Date.now()) });
  });
  const fresh = entry.revision === store.revision;
  const age = `Worked out at ${time(entry.at)}.${fresh ? '' : ' The network has changed since.'}`;
  return [/** @type {T} */ (entry.answer), actions(again, note(age)), fresh];
}
