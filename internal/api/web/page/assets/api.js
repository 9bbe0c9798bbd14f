// Calls the HTTP API, with a token once one is asked for.

import { askForToken, storedToken } from './token.js';

/**
 * @typedef {object} Options
 * @property {Record<string, string | number | boolean | undefined>} [query]
 * @property {object} [body] makes the request a POST, unless it has a method
 * @property {string} [method]
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal]
 * @property {number} [patience] milliseconds for the whole answer
 */

const PATIENCE = 20_000;
/** For what tries many cases, such as a sweep. */
export const LONG_PATIENCE = 10 * 60_000;

/** A request that failed. Its `status` is 0 if there was no answer. */
export class Failure extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @param {unknown} error @param {...number} statuses */
export const failedWith = (error, ...statuses) => error instanceof Failure && statuses.includes(error.status);

let connection = new AbortController();

/** Gives up on every request that is under way. */
export function hangUp() {
  connection.abort();
  connection = new AbortController();
}

/**
 * Sends a request, and reads a successful response within the time limit.
 * @template T
 * @param {string} path from the page's own
 * @param {Options} options
 * @param {(response: Response) => Promise<T>} read
 * @returns {Promise<T>}
 */
async function call(path, options, read) {
  const url = new URL(path, document.baseURI);
  for (const [key, value] of Object.entries(options.query ?? {})) {
    if (value !== undefined && value !== '') url.searchParams.set(key, String(value));
  }
  const token = storedToken();
  const headers = new Headers({ ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) });
  const body = options.body && JSON.stringify(options.body);
  if (body) headers.set('Content-Type', 'application/json');
  const { patience = PATIENCE, method = body ? 'POST' : 'GET' } = options;
  const limit = Number.isFinite(patience) ? AbortSignal.timeout(patience) : undefined;
  const signal = AbortSignal.any([connection.signal, options.signal ?? [], limit ?? []].flat());
  const silence = () => {
    throw limit?.aborted ? new Failure(408, `the daemon did not answer within ${patience / 1000} s`) : new Failure(0, 'the daemon does not answer');
  };

  const response = await fetch(url, { method, headers, body, signal }).catch(silence);
  if (response.ok) return read(response).catch(silence);
  if (response.status === 401) {
    if (token === storedToken()) await askForToken();
    return call(path, options, read);
  }
  const problem = await response.json().catch(() => ({}));
  throw new Failure(response.status, plainly(problem.detail ?? `the daemon answered with status ${response.status}`));
}

/** Leaves out where in a request a fault lay, as in "body.paths[0].msd: ". @param {string} detail */
const plainly = (detail) => detail.replace(/^(?:body|query|path)\b[^:\s]*?(?:\.(\w+))?: /, (_, key) => (key ? `${key.replaceAll('_', ' ')}: ` : ''));

/** @param {Response} response */
const readJSON = async (response) => JSON.parse((await response.text()) || 'null');

/**
 * @template T
 * @param {string} path under /api/v1
 * @param {Options} [options]
 * @returns {Promise<T>}
 */
export const json = (path, options = {}) => call(`api/v1/${path}`, options, readJSON);

/** @param {string} path under /api/v1 @param {Options} options */
export const etag = (path, options) => call(`api/v1/${path}`, options, async (response) => response.headers.get('ETag') ?? '');

/** @param {string} path under /api/v1 @param {Options} options */
export const blob = (path, options) => call(`api/v1/${path}`, options, (response) => response.blob());

/** Reads one of the page's own JSON files. @template T @param {string} name @returns {Promise<T>} */
export const asset = (name) => call(`assets/${name}`, {}, readJSON);

/** Returns the path of one item. @param {string} collection @param {string | number} name */
export const item = (collection, name) => `${collection}/${encodeURIComponent(name)}`;

/** Opens a stream, which only its signal limits. @param {string} path @param {Options} options */
export const stream = (path, options) => call(`api/v1/${path}`, { ...options, patience: Infinity }, async (response) => response);

/**
 * Yields the data of server-sent events. EventSource would do that, but cannot send a token, and hides heartbeats.
 * @template T
 * @param {Response} response
 * @param {() => void} heard is called whenever bytes arrive
 * @returns {AsyncGenerator<T>}
 */
export async function* eventsOf(response, heard) {
  if (!response.body) return;
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    heard();
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) {
      if (line.startsWith('data:')) yield JSON.parse(line.slice('data:'.length));
    }
  }
}
