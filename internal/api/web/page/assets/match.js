// The one rule by which the search, the filters and the forms find a name. The daemon's suggest.Pattern has it too.

/** Letters that Unicode does not split into a base and an accent. @type {Record<string, string>} */
const PLAIN = { ø: 'o', æ: 'ae', œ: 'oe', ß: 'ss', ł: 'l', đ: 'd', ð: 'd', þ: 'th', ı: 'i' };

const SLIP = 0.45; // the share of the typed letters that may be wrong in a guess
const MAX_GUESSED = 40; // letters

/** Returns a name without case or accents, and with one dash between words. @param {string} name */
export const fold = (name) => name.normalize('NFKD').toLowerCase()
  .replace(/\p{M}/gu, '').replace(/[øæœßłđðþı]/g, (letter) => PLAIN[letter]).replace(/[\s\p{Pd}_]+/gu, '-');

/**
 * What was found. If nothing matches, `items` are a `guess`: the names that need the fewest `edits`.
 * @template T
 * @typedef {{items: T[], guess: boolean, edits: number}} Found
 */

/** @type {WeakMap<object, string>} */
const folded = new WeakMap();

/**
 * Finds the items whose name holds a text: first where that comes earliest, and then the shortest.
 * @template {object} T
 * @param {Iterable<T>} items @param {string} typed @param {(item: T) => string} nameOf must not change for an item
 * @returns {Found<T>}
 */
export function find(items, typed, nameOf) {
  const text = fold(typed.trim());
  const named = Array.from(items, (item) => {
    let name = folded.get(item);
    if (name === undefined) folded.set(item, (name = fold(nameOf(item))));
    return { item, name, rank: 0 };
  });
  const ranked = (/** @type {typeof named} */ some) => some.sort((p, q) => p.rank - q.rank || p.name.length - q.name.length).map(({ item }) => item);

  const matches = named.filter(({ name }) => name.includes(text));
  if (matches.length > 0 || text.length > MAX_GUESSED) {
    for (const match of matches) match.rank = match.name.indexOf(text);
    return { items: text ? ranked(matches) : matches.map(({ item }) => item), guess: false, edits: 0 };
  }
  let edits = text.length > 3 ? Math.floor(SLIP * text.length) : 0;
  for (const entry of named) edits = Math.min(edits, (entry.rank = editsWithin(text, entry.name)));
  return { items: ranked(named.filter(({ rank }) => rank === edits)), guess: true, edits };
}

/** Returns the fewest edits that turn a text into some part of a name (Sellers, 1980). @param {string} text @param {string} name */
export function editsWithin(text, name) {
  const column = Array.from({ length: text.length + 1 }, (_, i) => i);
  let least = text.length;
  for (let j = 0; j < name.length; j++) {
    let diagonal = 0;
    for (let i = 1; i <= text.length; i++) {
      const replaced = diagonal + (text[i - 1] === name[j] ? 0 : 1);
      diagonal = column[i];
      column[i] = Math.min(replaced, column[i] + 1, column[i - 1] + 1);
    }
    least = Math.min(least, column[text.length]);
  }
  return least;
}

/** A name that stands for nothing. */
export class Unknown extends Error {
  /** @param {string} kind of thing @param {string} typed @param {string[]} guesses */
  constructor(kind, typed, guesses) {
    super(typed ? `there is no ${kind} “${typed}”` : `the address does not say which ${kind}`);
    this.typed = typed;
    this.guesses = guesses;
  }
}
