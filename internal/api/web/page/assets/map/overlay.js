// Draws scenes and names over the network.

import { outline, partWay, segmentsOf, totalLength } from './geometry.js';
import { Labels } from './labels.js';

/** @import {Link, Risk, Router} from '../network.js' */
/** @import {Camera, Point} from './camera.js' */
/** @import {Segment} from './geometry.js' */
/** @import {Colour, Palette} from './palette.js' */
/** @import {Line, Mark, Scene} from './scene.js' */

const LINE_WIDTH = 3.5; // pixels
const MAX_NAMES = 120; // of routers that no scene picks out
const FEW_HOPS = 30; // up to which each stands out
const CROWD = 600; // routers on screen, beyond which only a few are named

export class Overlay {
  /** @param {CanvasRenderingContext2D} pen @param {Camera} camera @param {Palette} palette */
  constructor(pen, camera, palette) {
    this.pen = Object.assign(pen, { lineCap: 'round', lineJoin: 'round', textBaseline: 'middle' });
    this.camera = camera;
    this.palette = palette;
    this.labels = new Labels(pen, palette, camera);
  }

  /**
   * @param {Scene[]} scenes the lowest first
   * @param {Router[]} ranked all routers, in the order in which they deserve a name
   * @param {Router | Link | undefined} hovered
   */
  draw(scenes, ranked, hovered) {
    const { camera, labels } = this;
    const lines = scenes.flatMap((scene) => scene.lines);
    const marks = scenes.flatMap((scene) => [...scene.marks.values()]);
    const routers = scenes.flatMap((scene) => [...scene.routers]).filter(([router]) => camera.sees(router));
    const [ends, hops] = ['end', 'hop'].map((wanted) => routers.filter(([, role]) => role === wanted).map(([router]) => router));

    for (const [colour, links] of scenes.flatMap((scene) => [...scene.glows])) this.#glow([...links], colour);
    if (hovered && 'spec' in hovered) this.#glow([hovered], 'accent');
    const drawn = this.#lines(lines);
    for (const router of hops) this.#ring(camera.toScreen(router), hops.length > FEW_HOPS ? 3 : 4.5, 'text');
    for (const router of ends) this.#ring(camera.toScreen(router), 7, 'text');
    if (hovered && !('spec' in hovered)) this.#ring(camera.toScreen(hovered), 7, 'accent');
    for (const { line, ways } of drawn) this.#letter(line, ways);
    for (const mark of marks) this.#symbol(mark);

    const named = new Set([...ends, ...hops, ...marks.filter((mark) => mark.text).map((mark) => mark.at)]);
    const visible = ranked.filter((router) => camera.sees(router) && !named.has(router));
    const others = visible.slice(0, visible.length > CROWD ? MAX_NAMES / 4 : MAX_NAMES);
    for (const router of others) labels.reserve(camera.toScreen(router), 2);
    for (const router of ends) labels.name(router, camera.toScreen(router), true);
    // A name needs the room next to its router, where a plate can stand further off.
    const few = hops.length <= FEW_HOPS;
    for (const router of few ? hops : []) labels.name(router, camera.toScreen(router), true);
    for (const mark of marks) if (mark.text) labels.plate(mark.text, mark.at, this.#where(mark), mark.colour);
    for (const router of few ? [] : hops) labels.name(router, camera.toScreen(router), false);
    for (const router of others) labels.name(router, camera.toScreen(router), false);
  }

  /** @param {(Link | Risk)[]} things @param {Colour} colour */
  #glow(things, colour) {
    const segments = things.flatMap((thing) => segmentsOf(thing, this.camera));
    this.pen.globalAlpha = 0.3;
    this.#stroke(segments, colour, 15);
    this.pen.globalAlpha = 1;
    this.#stroke(segments, colour, 2);
  }

  /** Lines of different colours that use one link lie side by side. @param {Line[]} lines */
  #lines(lines) {
    /** @type {Map<Link, Colour[]>} */
    const users = new Map();
    for (const { links, colour } of lines.filter((line) => !line.dashed)) {
      for (const link of links) users.set(link, [...new Set([...(users.get(link) ?? []), colour])]);
    }
    const drawn = lines.map((line) => ({
      line,
      ways: line.links.map((link) => {
        const colours = line.dashed ? [line.colour] : (users.get(link) ?? []);
        return segmentsOf(link, this.camera, (colours.indexOf(line.colour) - (colours.length - 1) / 2) * (LINE_WIDTH + 1));
      }),
    }));
    this.pen.setLineDash([5, 7]);
    for (const { line, ways } of drawn) if (line.dashed) this.#stroke(ways.flat(), line.colour, 2.5);
    this.pen.setLineDash([]);
    for (const { line, ways } of drawn) if (!line.dashed) this.#stroke(ways.flat(), line.colour, LINE_WIDTH);
    return drawn;
  }

  /** @param {Segment[]} segments @param {Colour} colour @param {number} width */
  #stroke(segments, colour, width) {
    const { pen } = this;
    pen.beginPath();
    outline(pen, segments, this.camera);
    Object.assign(pen, { strokeStyle: this.palette[colour], lineWidth: width }).stroke();
  }

  /** @param {Point} at @param {number} radius @param {Colour} colour @param {Colour} [fill] */
  #ring(at, radius, colour, fill = 'surface') {
    const { pen, palette } = this;
    pen.beginPath();
    pen.arc(at.x, at.y, radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: palette[fill], strokeStyle: palette[colour], lineWidth: radius > 5 ? 2.5 : 1.75 });
    pen.fill();
    pen.stroke();
    this.labels.reserve(at, radius - 1);
  }

  /** Puts a member's letter on its longest link. @param {Line} line @param {Segment[][]} ways by link */
  #letter({ letter, colour }, ways) {
    if (!letter) return;
    const longest = ways.reduce((best, way) => (totalLength(way) > totalLength(best) ? way : best));
    const at = partWay(longest, letter.charCodeAt(0) % 2 ? 0.3 : 0.7);
    this.#ring(at, 10, 'land', colour);
    Object.assign(this.pen, { font: `700 11px ${this.palette.font}`, textAlign: 'center', fillStyle: this.palette['on-colour'] });
    this.pen.fillText(letter, at.x, at.y + 0.5);
  }

  /** @param {Mark} mark */
  #where({ at }) {
    return 'index' in at ? this.camera.toScreen(at) : partWay(segmentsOf(at, this.camera));
  }

  /** Each symbol has a shape of its own, and so needs no colour. @param {Mark} mark */
  #symbol(mark) {
    const { pen, palette } = this;
    const at = this.#where(mark);
    const { shape, glyph } = SYMBOLS[mark.symbol];
    pen.save();
    pen.translate(at.x, at.y);
    Object.assign(pen, { fillStyle: palette[mark.colour], strokeStyle: palette.land, lineWidth: 3 });
    pen.stroke(shape);
    pen.fill(shape);
    Object.assign(pen, { strokeStyle: palette['on-colour'], lineWidth: 2 }).stroke(glyph);
    pen.restore();
    this.labels.reserve(at, 9);
  }
}

const SYMBOLS = {
  alert: { shape: new Path2D('M0-10.5 10.5 8h-21z'), glyph: new Path2D('M0-3v4.5M0 5v.1') },
  cross: { shape: new Path2D('M-9 0a9 9 0 1 0 18 0 9 9 0 1 0-18 0'), glyph: new Path2D('M-3.5-3.5l7 7m0-7-7 7') },
  pause: { shape: new Path2D('M-8-8h16v16h-16z'), glyph: new Path2D('M-2.5-3.5v7m5-7v7') },
};
