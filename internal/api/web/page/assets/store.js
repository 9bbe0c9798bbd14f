// What every view needs, kept up to date by the daemon's events.

import { asset, eventsOf, hangUp, json, stream } from './api.js';
import { place } from './map/place.js';
import { isNamed, nameOf, Network } from './network.js';

/** @import {Link} from './network.js' */
/** @import {Drain, Happening, LinkName, Page, Resources, Summary} from './types.js' */

// In milliseconds.
const MIN_PAUSE = 150;
const AFTERSHOCK = 1000; // a router's confirmation follows an event, and is none itself
const POLL = 10_000;
const RECONNECT = 1000;
const SILENCE = 8000; // the daemon sends a heartbeat every 5 s
const LARGE_ANSWER = 120_000;

const KEPT_EVENTS = 50;
const MAX_DRAINS = 1000;

/** @param {number} ms @returns {Promise<void>} */
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Store {
  network = new Network({});
  /** @type {Summary | undefined} */
  summary;
  /** @type {Drain[]} */
  drains = [];
  /** The fibres that are cut in the demo. @type {LinkName[]} */
  cuts = [];
  /** The newest first. @type {Happening[]} */
  events = [];
  demo = false;
  /** Whether the last refresh worked, and no heartbeat has been missed since. */
  reachable = false;
  /** Whether events arrive. */
  streaming = false;
  /** Counts the daemons that have answered, and the events that they have told of. */
  generation = 0;
  revision = 0;
  /** Is called when `reachable` or `streaming` may have changed. */
  onStatus = () => {};

  /** Of the topology in `network`. @type {number | undefined} */
  #version;
  /** @type {(() => void)[]} */
  #waiting = [];
  #dirty = false;
  #wake = () => {};

  /** The fibres that are cut, and the links that have left the topology while the page was open. */
  get down() {
    return this.network.down;
  }

  /** Whether the caller may change things, here and now. */
  get mayAct() {
    return this.reachable && this.summary?.caller.role === 'operator' && this.summary.leadership.leader;
  }

  /** Why it is not known where LSPs run, if it is not. */
  get blindness() {
    if (!this.summary?.leadership.leader) return 'This daemon is a standby, and routers report only to the one that leads.';
    return this.summary.sessions === 0 ? 'No router has a PCEP session, so none reports its LSPs.' : undefined;
  }

  /**
   * Refreshes for ever. A slow refresh earns a long pause, so that a storm of events costs the daemon little.
   * @param {() => Promise<void>} show is called after each attempt
   */
  async run(show) {
    void this.#follow();
    document.addEventListener('visibilitychange', () => this.invalidate());
    for (;;) {
      const [start, afterChange] = [performance.now(), this.#dirty];
      const waiting = this.#waiting.splice(0);
      this.#dirty = false;
      this.reachable = await this.#refresh().then(() => true, () => false);
      this.onStatus();
      for (const resume of waiting) resume();
      await show();
      await sleep(this.reachable ? Math.min(POLL, Math.max(MIN_PAUSE, performance.now() - start)) : MIN_PAUSE);
      await this.#nextChange(afterChange || !this.reachable ? AFTERSHOCK : POLL);
      while (document.hidden) await this.#nextChange(POLL).then(() => sleep(MIN_PAUSE));
    }
  }

  /** Asks for a refresh. */
  invalidate() {
    this.#dirty = true;
    this.#wake();
  }

  /** Resolves once a refresh that starts now has ended. @returns {Promise<void>} */
  settled() {
    this.invalidate();
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  /** Cuts or mends fibres in the demo. @param {'cut' | 'mend'} verb @param {Resources} resources */
  async dig(verb, resources) {
    await json(`demo/${verb}`, { body: resources });
    await this.settled();
  }

  /** @param {Link} link */
  isCut(link) {
    return this.cuts.some((cut) => isNamed(link, cut));
  }

  /** @param {number} timeout */
  async #nextChange(timeout) {
    if (!this.#dirty) await Promise.race([sleep(timeout), new Promise((resolve) => (this.#wake = () => resolve(0)))]);
  }

  /** Changes nothing unless all of it works. */
  async #refresh() {
    /** @type {Summary} */
    const summary = await json('summary');
    const same = summary.instance === this.summary?.instance && Boolean(this.summary);
    const { demo } = same ? this : /** @type {{demo: boolean}} */ (await asset('site.json'));
    const version = summary.topology?.version;
    let { network } = this;
    if (!same || version !== this.#version) {
      network = new Network(summary.topology ? await json('topology', { patience: LARGE_ANSWER }) : {});
      place(network, this.network);
    }
    const drains = summary.drains ? /** @type {Page<Drain>} */ (await json('drains', { query: { limit: MAX_DRAINS } })).items : [];
    const cuts = demo ? (/** @type {Resources} */ (await json('demo/cuts')).links ?? []) : [];

    const earlier = same ? [...this.down, ...(network === this.network ? [] : this.network.links)] : [];
    network.down = absent(network, earlier, cuts);
    if (!same) this.generation++;
    this.#version = version;
    Object.assign(this, { summary, demo, network, drains, cuts });
  }

  async #follow() {
    for (;;) {
      await this.#stream().catch(() => {}); // the header tells of it
      if (this.streaming) {
        this.reachable = this.streaming = false;
        hangUp();
        this.onStatus();
      }
      this.invalidate();
      await sleep(RECONNECT);
    }
  }

  /** Follows the events until the daemon ends them, or misses a heartbeat. */
  async #stream() {
    const watchdog = new AbortController();
    let timer = setTimeout(() => watchdog.abort(), SILENCE);
    const heard = () => {
      clearTimeout(timer);
      timer = setTimeout(() => watchdog.abort(), SILENCE);
    };
    const response = await stream('events', { query: { recent: KEPT_EVENTS }, signal: watchdog.signal });
    [this.streaming, this.events] = [true, []];
    this.invalidate();
    for await (const event of /** @type {AsyncGenerator<Happening>} */ (eventsOf(response, heard))) {
      this.events = [event, ...this.events.slice(0, KEPT_EVENTS - 1)];
      this.revision++;
      this.invalidate();
    }
  }
}

/** Returns the links, known earlier or by name, that a network lacks. @param {Network} network @param {Link[]} earlier @param {LinkName[]} cuts */
function absent(network, earlier, cuts) {
  const gone = (/** @type {LinkName} */ name) => network.linksNamed(name).length === 0;
  const known = earlier.filter((link) => gone(nameOf(link)));
  const others = cuts.filter((cut) => gone(cut) && !known.some((link) => isNamed(link, cut)));
  const named = others.map(({ a = '', b = '', interface: id, circuit }) => ({ spec: { a, b, a_addr: id, circuit } }));
  return [...known, ...named].flatMap((link) => network.absentLink(link) ?? []);
}
