import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';

import { eventsOf } from '../page/assets/api.js';
import { availability, bandwidth } from '../page/assets/format.js';
import { find } from '../page/assets/match.js';
import { Network } from '../page/assets/network.js';
import { href, parse } from '../page/assets/route.js';
import { searchNetwork } from '../page/assets/search.js';

test('any name survives an address', () => {
  const name = 'a?b&c=d#e/f %2F+ø<';
  assert.deepEqual(parse(href('router', { name, empty: '' })), { view: 'router', params: { name } });
  assert.deepEqual(parse(''), { view: '', params: {} });
});

test('search ignores case and accents, and puts the closest first', () => {
  const network = new Network({ nodes: [{ name: 'pe-Zürich' }, { name: 'Zürich-2' }, { name: 'Zürich' }, { name: 'Bern', router_id: '10.0.0.1' }] });
  const names = (/** @type {string} */ text) => searchNetwork(network, text).map(({ name }) => name);
  assert.deepEqual(names('ZURI'), ['Zürich', 'Zürich-2', 'pe-Zürich']);
  assert.deepEqual(names('10.0.0.1'), ['Bern']);
});

test('names match by the rule of the daemon', () => {
  /** @type {{names: string[], cases: {typed: string, matches?: string[], guesses?: string[]}[]}} */
  const { names, cases } = JSON.parse(readFileSync(new URL('../../../input/suggest/testdata/patterns.json', import.meta.url), 'utf8'));
  for (const { typed, matches, guesses = [] } of cases) {
    const { items, guess } = find(names.map((name) => ({ name })), typed, ({ name }) => name);
    assert.deepEqual([items.map(({ name }) => name).sort(), guess], [(matches ?? guesses).toSorted(), !matches], typed);
  }
});

test('an availability is never rounded up', () => {
  assert.deepEqual([100, 99.99996789, 99.9, 99.5678, 42.99].map(availability), ['100%', '99.999967%', '99.9%', '99.56%', '42.9%']);
});

test('events are read however the stream is split', async () => {
  const bytes = new TextEncoder().encode(': idle\n\nid: 1\ndata: {"name":"ø"}\n\ndata: 2\n\n');
  const stream = new ReadableStream({
    start(controller) {
      for (const byte of bytes) controller.enqueue(Uint8Array.of(byte));
      controller.close();
    },
  });
  const events = [];
  for await (const event of eventsOf(new Response(stream), () => {})) events.push(event);
  assert.deepEqual(events, [{ name: 'ø' }, 2]);
});

test('bandwidths hide the rounding of BGP-LS', () => {
  assert.deepEqual([0, 999_999_970, 400e9].map(bandwidth), ['0 b/s', '1 Gb/s', '400 Gb/s']);
});
