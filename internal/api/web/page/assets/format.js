// Puts numbers and names into words.

/** @import {RiskName} from './types.js' */

const whole = new Intl.NumberFormat('en');
const rounded = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

/** @param {number} n */
export const number = (n) => whole.format(n);

/** @param {number} n @param {string} thing in the singular */
export const count = (n, thing) => `${number(n)} ${thing}${n === 1 ? '' : 's'}`;

/** @param {number} microseconds */
export const delay = (microseconds) => `${rounded.format(microseconds / 1000)} ms`;

/** @param {number} bps */
export function bandwidth(bps) {
  const power = Math.max(0, Math.min(4, Math.floor(Math.log10(bps * 1.001) / 3)));
  return `${rounded.format(bps / 1000 ** power)} ${['', 'k', 'M', 'G', 'T'][power]}b/s`;
}

/** @param {number} share where 1 is all */
export const percent = (share) => `${share > 0 && share < 0.01 ? '<1' : Math.round(100 * share)}%`;

/** @param {number} length */
export const kilometres = (length) => `${length < 100 ? rounded.format(length) : number(Math.round(length))} km`;

/** @param {number} minutes */
export function duration(minutes) {
  if (minutes < 1) return minutes > 0 && minutes < 1 / 60 ? 'under 1 s' : `${Math.round(60 * minutes)} s`;
  if (minutes < 120) return `${rounded.format(minutes)} min`;
  return minutes < 72 * 60 ? `${rounded.format(minutes / 60)} h` : `${rounded.format(minutes / 1440)} days`;
}

/** Rounds down, to two digits after the last nine. @param {number} percentage */
export function availability(percentage) {
  const digits = Math.max(1, Math.min(9, 1 - Math.floor(Math.log10(100 - percentage))));
  return `${Math.floor(percentage * 10 ** digits + 1e-6) / 10 ** digits}%`;
}

/** @param {string | Date} when */
export const day = (when) => new Date(when).toLocaleDateString('en-GB', { day: 'numeric', month: 'short', year: 'numeric' });

/** Gives the time of day, with the date unless that is today's. @param {string | Date} when */
export function time(when) {
  const clock = new Date(when).toLocaleTimeString('en-GB');
  return day(when) === day(new Date()) ? clock : `${day(when)} ${clock}`;
}

/** Gives a date and a time to the minute, with the browser's zone. @param {string | Date} when */
export const appointment = (when) => `${day(when)} ${new Date(when).toLocaleTimeString('en-GB', { hour: '2-digit', minute: '2-digit', timeZoneName: 'short' })}`;

/** Returns a moment as an input of the type datetime-local holds it. @param {Date} date */
export const localInput = (date) => new Date(date.getTime() - 60_000 * date.getTimezoneOffset()).toISOString().slice(0, 16);

/** Reads a moment from an address or a form. @param {string} text @param {string} what it is */
export function moment(text, what) {
  const date = new Date(/^\d{4}-\d\d-\d\d[T ]\d/.test(text) ? text : NaN);
  if (Number.isNaN(date.getTime())) throw new Error(`${what}: “${text}” is not a date and time`);
  return date;
}

/** Returns words as "a, b or c". @param {string[]} words */
export const either = (words) => new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(words);

/** Returns words as "a, b and c". @param {string[]} words */
export const together = (words) => new Intl.ListFormat('en-GB').format(words);

/** @param {string} text */
export const capitalise = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {RiskName} risk */
export const riskName = (risk) => risk.name || `SRLG ${risk.id}`;

/** @param {unknown} error */
export const reason = (error) => capitalise(error instanceof Error ? error.message : String(error));
