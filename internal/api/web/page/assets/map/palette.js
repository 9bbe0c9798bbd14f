// The canvas takes its colours from the style sheet, so that it follows the theme.

const NAMES = /** @type {const} */ ([
  'sea', 'land', 'coast', 'link', 'router', 'label', 'text', 'surface', 'on-colour', 'former',
  'accent', 'bad', 'warn', 'lit', 'path-0', 'path-1', 'path-2', 'path-3', 'load-0', 'load-1', 'load-2',
]);

/**
 * @typedef {typeof NAMES[number]} Colour
 * @typedef {Record<Colour | 'font', string>} Palette
 */

/** Returns the colour of a group's member. @param {number} member */
export const pathColour = (member) => /** @type {Colour} */ (`path-${member % 4}`);

/** Returns the letter of a group's member, which tells it apart where colour does not. @param {number} member */
export const pathLetter = (member) => (member < 26 ? String.fromCharCode('A'.charCodeAt(0) + member) : String(member + 1));

/** @param {HTMLElement} probe whose own colour does not show */
export function readPalette(probe) {
  const style = getComputedStyle(probe);
  const colours = NAMES.map((name) => {
    probe.style.color = `var(--${name})`;
    return [name, style.color];
  });
  return /** @type {Palette} */ ({ ...Object.fromEntries(colours), font: style.fontFamily });
}
