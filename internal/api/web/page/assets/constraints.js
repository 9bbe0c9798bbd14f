// Turns what is typed into the constraints of the API, and back. The daemon lists the fields.

import { asset } from './api.js';
import { capitalise } from './format.js';
import { riskNamed, routerNamed } from './search.js';

/** @import {Network} from './network.js' */
/** @import {LinkName} from './types.js' */

/**
 * A `key` such as "avoid.nodes" is a field's place in the JSON, and `arg` the kind of its value.
 * @typedef {{key: string, flag: string, label: string, doc: string, arg: string, list: boolean, choices?: string[]}} Field
 * @typedef {Record<string, unknown>} Constraints
 * @typedef {Record<'constraints' | 'terms' | 'handling' | 'resources', Field[]>} Vocabulary
 *   Of each path, of a group, of when a service moves, and of what is drained.
 */

/** The units of bare numbers, and how many of the API's make one. @type {Record<string, [string, number] | undefined>} */
const UNITS = { TIME: ['ms', 1e3], RATE: ['Gb/s', 1e9], PERCENT: ['%', 1] };

/** The units that may be typed, as on the command line. @type {Record<string, Map<string, number> | undefined>} */
const SUFFIXES = {
  TIME: new Map(Object.entries({ us: 1, µs: 1, ms: 1e3, s: 1e6 })),
  RATE: new Map(['', 'k', 'm', 'g', 't'].flatMap((prefix, power) => [prefix, `${prefix}b/s`, `${prefix}bps`].filter(Boolean).map((unit) => [unit, 1000 ** power]))),
  PERCENT: new Map([['%', 1]]),
};

/** @type {Vocabulary | undefined} */
let known;

/** @returns {Promise<Vocabulary>} */
export async function vocabulary() {
  if (known) return known;
  /** @type {Vocabulary} */
  const fetched = await asset('vocabulary.json');
  for (const field of Object.values(fetched).flat()) {
    field.flag ||= field.key; // a command may take it without a flag
    if (field.arg.includes('|')) field.choices = field.arg.split('|');
  }
  return (known = fetched);
}

/** @param {Field} field */
export function caption({ label, arg }) {
  return capitalise(UNITS[arg] ? `${label} (${UNITS[arg][0]})` : label);
}

/**
 * @param {Field[]} all
 * @param {Record<string, string | undefined>} typed by flag
 * @param {Network} network has the routers and risks that are named
 */
export function constraintsOf(all, typed, network) {
  /** @type {Constraints} */
  const constraints = {};
  for (const field of all) {
    const text = typed[field.flag]?.trim();
    if (!text) continue;
    const [outer, inner] = field.key.split('.');
    const value = valueOf(field, text, network);
    constraints[outer] = inner ? { .../** @type {Constraints} */ (constraints[outer]), [inner]: value } : value;
  }
  return constraints;
}

/** @param {string} text @param {string} separator */
const split = (text, separator) => text.split(separator).map((item) => item.trim()).filter(Boolean);

/** Returns a link as it is typed. @param {LinkName} link */
export const linkText = ({ a, b, interface: id, circuit }) => circuit ?? [a, b, id].filter(Boolean).join(',');

/** Reads "A,B", "A,B,INTERFACE" or a circuit ID. @param {string} text @param {Network} network */
function linkOf(text, network) {
  const [a, b, id] = split(text, ',');
  return b ? { a: routerNamed(network, a).name, b: routerNamed(network, b).name, interface: id } : { circuit: a };
}

/** @param {Field} field @param {string} text @param {Network} network */
function valueOf({ arg, label, list, choices }, text, network) {
  if (arg === 'A,B') return split(text, ';').map((link) => linkOf(link, network));
  // The daemon knows a router by more addresses than the page does.
  if (arg === 'ROUTER') return split(text, ',').map((name) => (/^[\d.]+$|:/.test(name) ? name : routerNamed(network, name).name));
  if (arg === 'RISK') return split(text, ',').map((name) => riskNamed(network, name)).map(({ id, name }) => name ?? String(id));
  if (list) return split(text, ',');
  if (choices || arg === 'DURATION') return text;
  if (arg === '') return true;
  const [, digits = text, unit = ''] = (UNITS[arg] && /^([\d.]+)\s*(\D+)$/.exec(text)) ?? [];
  const number = Number(digits) * (unit ? (SUFFIXES[arg]?.get(unit.toLowerCase()) ?? NaN) : (UNITS[arg]?.[1] ?? 1));
  if (!Number.isFinite(number) || number < 0) throw new Error(`${label}: “${text}” is not a number from 0 up`);
  if (!UNITS[arg] && !Number.isInteger(number)) throw new Error(`${label}: “${text}” is not a whole number`);
  return arg === 'PERCENT' ? number : Math.round(number);
}

/**
 * Returns a field as it would be typed, or undefined if it is not set.
 * @param {Field} field
 * @param {Constraints} constraints
 */
export function textOf({ key, arg }, constraints) {
  const [outer, inner] = key.split('.');
  const value = inner ? /** @type {Constraints | undefined} */ (constraints[outer])?.[inner] : constraints[outer];
  if (Array.isArray(value)) return arg === 'A,B' ? value.map((l) => linkText(l)).join('; ') : value.join(', ');
  if (typeof value === 'number') return arg === 'MASK' ? `0x${value.toString(16)}` : String(value / (UNITS[arg]?.[1] ?? 1));
  return value === true ? 'yes' : /** @type {string | undefined} */ (value);
}

/** Returns the fields that are set, with their units, by their labels. @param {Field[]} fields @param {Constraints} constraints */
export const stated = (fields, constraints) => Object.fromEntries(fields.map((field) => {
  const [text, unit] = [textOf(field, constraints), UNITS[field.arg]?.[0]];
  return [capitalise(field.label), text && unit ? `${text} ${unit}` : text];
}));
