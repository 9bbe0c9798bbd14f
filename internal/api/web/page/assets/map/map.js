// The map has two canvases. The front one holds scenes and names, and is drawn for every frame. The back one holds the
// network; while the camera moves over a large one, its last picture is shifted and scaled instead.

import { Network } from '../network.js';
import { drawNetwork } from './backdrop.js';
import { between, Camera } from './camera.js';
import { pick } from './geometry.js';
import { listen } from './gestures.js';
import { drawLand, loadLand } from './land.js';
import { Overlay } from './overlay.js';
import { readPalette } from './palette.js';

/** @import {Link, Router} from '../network.js' */
/** @import {Point, Shot} from './camera.js' */
/** @import {Island} from './land.js' */
/** @import {Scene, Tints} from './scene.js' */

const LARGE = 2000; // links

// In milliseconds.
const FLIGHT = 450;
const NUDGE = 160;
const REST = 90; // after which the camera counts as still
const STALE = 400; // the longest that a shifted picture is used

// As multiples of the scale at which the whole network fits.
const MIN_ZOOM = 0.25;
const MAX_ZOOM = 20_000;

export class NetworkMap {
  camera = new Camera();
  network = new Network({});
  /** @type {(target: Router | Link | undefined) => void} */
  onPick = () => {};
  /** @type {(target: Router | Link | undefined, at?: Point) => void} */
  onHover = () => {};

  #back;
  #front;
  #palette;
  /** @type {Scene[]} */
  #scenes = [];
  /** @type {Router[]} */
  #ranked = [];
  /** @type {Island[] | undefined} */
  #land;
  /** @type {Router | Link | undefined} */
  #hovered;
  /** @type {{from: Shot, to: Shot, start: number, duration: number} | undefined} */
  #flight;
  /** What the back canvas shows, unless it must be drawn again. @type {(Shot & {time: number}) | undefined} */
  #painted;
  /** @type {{dimmed: boolean, tints?: Tints}} */
  #look = { dimmed: false };
  #obstacles;
  #homeScale = 1;
  /** Whether the camera has moved since the last frame, and when a frame last found that. */
  #moved = false;
  #movedAt = 0;
  #scheduled = false;

  /** @param {HTMLCanvasElement} back @param {HTMLCanvasElement} front @param {HTMLElement[]} obstacles lie over the map, and must not hide names */
  constructor(back, front, obstacles) {
    this.#obstacles = obstacles;
    this.#back = back;
    this.#front = front;
    this.#palette = readPalette(back);
    this.#resize();
    new ResizeObserver(() => this.#resize()).observe(front);
    for (const element of obstacles) new ResizeObserver(() => this.#schedule()).observe(element);
    listen(front, {
      pan: (dx, dy, glide) => this.#go(this.camera.panned(dx, dy), glide ? NUDGE : 0),
      zoom: (factor, at) => this.zoom(factor, at),
      hover: (at) => this.#hover(at),
      click: (at) => this.onPick(this.#pick(at)),
    });
  }

  /** @param {Network} network @param {Scene[]} scenes the lowest first */
  show(network, scenes) {
    const dimmed = scenes.some((scene) => scene.routers.size > 0);
    const tints = scenes.find((scene) => scene.tints)?.tints;
    if (network !== this.network || dimmed !== this.#look.dimmed || tints !== this.#look.tints) this.#painted = undefined;
    if (network !== this.network) this.#adopt(network);
    [this.#scenes, this.#look] = [scenes, { dimmed, tints }];
    this.#schedule();
  }

  /** Brings points into view, unless they are there and easy to see. @param {Point[]} points */
  reveal(points) {
    if (points.length === 0) return;
    const shot = this.camera.framing(points);
    if (shot.scale < 1.6 * this.camera.scale && points.every((point) => this.camera.sees(point, 40))) return;
    this.#go({ ...shot, scale: Math.max(shot.scale * 0.85, this.#homeScale) }, FLIGHT);
  }

  /** Shows the whole network. */
  fit(duration = FLIGHT) {
    if (this.network.routers.length > 0) this.#go(this.camera.framing(this.network.routers), duration);
  }

  /** @param {number} factor @param {Point} [at] Without it, the map glides towards its middle. */
  zoom(factor, at) {
    const { camera } = this;
    const scale = Math.max(MIN_ZOOM * this.#homeScale, Math.min(MAX_ZOOM * this.#homeScale, camera.scale * factor));
    this.#go(camera.zoomed(scale, at ?? { x: camera.width / 2, y: camera.height / 2 }), at ? 0 : NUDGE);
  }

  /** Follows a change of theme. */
  recolour() {
    this.#palette = readPalette(this.#back);
    this.#repaint();
  }

  /** @param {Network} network */
  #adopt(network) {
    const kept = network.routers.filter((router) => this.network.byName.has(router.name));
    const replaced = 2 * kept.length < network.routers.length || this.network.geographic !== network.geographic;
    this.network = network;
    this.#ranked = network.routers.toSorted((p, q) => q.links.length - p.links.length);
    this.#hover(undefined);
    this.#measure();
    if (replaced) this.fit(0);
    if (network.geographic && !this.#land) {
      this.#land = [];
      void loadLand().then((land) => {
        this.#land = land;
        this.#repaint();
      }, () => (this.#land = undefined)); // the next topology tries again
    }
  }

  /** @param {Shot} to @param {number} duration */
  #go(to, duration) {
    const instant = duration === 0 || matchMedia('(prefers-reduced-motion)').matches;
    this.#flight = instant ? undefined : { from: this.camera.shot, to, start: performance.now(), duration };
    if (instant) Object.assign(this.camera, to);
    this.#moved = true;
    this.#hover(undefined);
    this.#schedule();
  }

  /** Links that only a scene has, such as cut ones, can be picked too. @param {Point} at */
  #pick(at) {
    const drawn = this.#scenes.flatMap((scene) => scene.lines).flatMap((line) => line.links);
    return pick(this.network.routers, drawn.concat(this.network.links), this.camera, at);
  }

  /** @param {Point | undefined} at */
  #hover(at) {
    const target = at && this.#pick(at);
    if (target !== this.#hovered) this.#schedule();
    this.#hovered = target;
    this.#front.classList.toggle('pointing', Boolean(target));
    this.onHover(target, at);
  }

  #resize() {
    Object.assign(this.camera, { width: this.#front.clientWidth || 1, height: this.#front.clientHeight || 1 });
    const before = this.#homeScale;
    this.#measure();
    this.camera.scale *= this.#homeScale / before;
    this.#repaint();
  }

  #measure() {
    if (this.network.routers.length > 0) this.#homeScale = this.camera.framing(this.network.routers).scale;
  }

  #repaint() {
    this.#painted = undefined;
    this.#schedule();
  }

  #schedule() {
    if (this.#scheduled) return;
    this.#scheduled = true;
    requestAnimationFrame(() => {
      this.#scheduled = false;
      const now = performance.now();
      this.#fly(now);
      if (this.#moved) [this.#moved, this.#movedAt] = [false, now];
      this.#drawBack(now);
      const overlay = new Overlay(this.#clear(this.#front), this.camera, this.#palette);
      for (const element of this.#obstacles) overlay.labels.cover(element.offsetLeft, element.offsetTop, element.offsetWidth, element.offsetHeight);
      overlay.draw(this.#scenes, this.#ranked, this.#hovered);
    });
  }

  /** @param {number} now */
  #fly(now) {
    if (!this.#flight) return;
    const { from, to, start, duration } = this.#flight;
    const t = Math.min(1, (now - start) / duration);
    Object.assign(this.camera, between(from, to, 1 - (1 - t) ** 3));
    this.#moved = true;
    if (t === 1) this.#flight = undefined;
    else this.#schedule();
  }

  /** @param {number} now */
  #drawBack(now) {
    const { camera, network } = this;
    const old = this.#painted;
    if (old?.x === camera.x && old.y === camera.y && old.scale === camera.scale) {
      this.#back.style.transform = '';
      return;
    }
    if (old && network.links.length > LARGE && now - this.#movedAt < REST && now - old.time < STALE) {
      const [dx, dy] = [(old.x - camera.x) * camera.scale, (old.y - camera.y) * camera.scale];
      this.#back.style.transform = `translate(${dx}px, ${dy}px) scale(${camera.scale / old.scale})`;
      this.#schedule();
      return;
    }
    const pen = this.#clear(this.#back);
    if (network.geographic) drawLand(pen, this.#land ?? [], camera, this.#palette);
    drawNetwork(pen, network, camera, this.#palette, this.#look);
    this.#back.style.transform = '';
    this.#painted = { ...camera.shot, time: performance.now() };
  }

  /** Returns a pen that draws in CSS pixels on the emptied canvas. @param {HTMLCanvasElement} canvas */
  #clear(canvas) {
    const [width, height] = [this.camera.width, this.camera.height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, this.camera.width, this.camera.height);
    return pen;
  }
}
