// Writes on the map, leaving out what would cover something written before.

/** @import {Point} from './camera.js' */
/** @import {Colour, Palette} from './palette.js' */

const CELL = 6; // pixels
const MAX_LENGTH = 36; // characters

export class Labels {
  #taken = new Set();

  /** @param {CanvasRenderingContext2D} pen @param {Palette} palette @param {{width: number, height: number}} screen */
  constructor(pen, palette, screen) {
    this.pen = pen;
    this.palette = palette;
    this.screen = screen;
  }

  /** Keeps text off a symbol. @param {Point} at @param {number} radius */
  reserve({ x, y }, radius) {
    for (const cell of cells(x - radius, y - radius, 2 * radius, 2 * radius)) this.#taken.add(cell);
  }

  /** Writes a router's name. @param {string} name @param {Point} at @param {boolean} strong */
  name(name, at, strong) {
    const { pen, palette } = this;
    pen.font = `${strong ? '600 12.5px' : '500 11.5px'} ${palette.font}`;
    const text = shorten(name);
    const box = this.#findRoom(at, pen.measureText(text).width, 12, strong ? 14 : 10);
    if (!box) return;
    Object.assign(pen, { textAlign: 'left', lineWidth: 3.5, strokeStyle: palette.land, fillStyle: strong ? palette.text : palette.label });
    pen.strokeText(text, box.x, box.y + 6.5);
    pen.fillText(text, box.x, box.y + 6.5);
  }

  /** Writes on a coloured plate. @param {string} caption @param {Point} at @param {Colour} colour */
  plate(caption, at, colour) {
    const { pen, palette } = this;
    pen.font = `600 12px ${palette.font}`;
    const text = shorten(caption);
    const width = pen.measureText(text).width + 16;
    const box = this.#findRoom(at, width, 22, 18) ?? this.#findRoom(at, width, 22, 36);
    if (!box) return;
    pen.beginPath();
    pen.roundRect(box.x, box.y, width, 22, 6);
    pen.fillStyle = palette[colour];
    pen.fill();
    Object.assign(pen, { textAlign: 'left', fillStyle: palette['on-colour'] });
    pen.fillText(text, box.x + 8, box.y + 11.5);
  }

  /**
   * Takes the first free box to the right of, left of, above or below a point.
   * @param {Point} at @param {number} width @param {number} height @param {number} gap
   */
  #findRoom({ x, y }, width, height, gap) {
    const corners = [
      { x: x + gap, y: y - height / 2 }, { x: x - gap - width, y: y - height / 2 },
      { x: x - width / 2, y: y - gap - height }, { x: x - width / 2, y: y + gap },
    ];
    for (const corner of corners) {
      if (corner.x < 0 || corner.y < 0 || corner.x + width > this.screen.width || corner.y + height > this.screen.height) continue;
      const wanted = cells(corner.x, corner.y, width, height);
      if (wanted.some((cell) => this.#taken.has(cell))) continue;
      for (const cell of wanted) this.#taken.add(cell);
      return corner;
    }
    return undefined;
  }
}

/** @param {string} text */
const shorten = (text) => (text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH - 1)}…` : text);

/** @param {number} x @param {number} y @param {number} width @param {number} height */
function cells(x, y, width, height) {
  const found = [];
  for (let row = Math.floor(y / CELL); row * CELL < y + height; row++) {
    for (let column = Math.floor(x / CELL); column * CELL < x + width; column++) found.push(row * 0x10000 + column);
  }
  return found;
}
