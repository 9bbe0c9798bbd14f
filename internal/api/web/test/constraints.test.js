import assert from 'node:assert/strict';
import { test } from 'node:test';

import { constraintsOf, textOf } from '../page/assets/constraints.js';
import { Network } from '../page/assets/network.js';

const network = new Network({ nodes: ['a', 'b', 'c', 'd', 'oslo', 'kiel'].map((name) => ({ name })) });

const fields = [
  { key: 'metric', arg: 'METRIC', choices: ['te', 'delay'] },
  { key: 'bandwidth_bps', arg: 'RATE' },
  { key: 'max_delay_us', arg: 'TIME' },
  { key: 'max_loss_percent', arg: 'PERCENT' },
  { key: 'exclude_any', arg: 'MASK' },
  { key: 'avoid.nodes', arg: 'ROUTER', list: true },
  { key: 'avoid.links', arg: 'A,B', list: true },
  { key: 'fewest_sids', arg: '' },
].map((field) => ({ flag: field.key, label: field.key, doc: '', list: false, ...field }));

test('what is typed becomes the JSON of the API, and back', () => {
  const typed = {
    metric: 'delay', bandwidth_bps: '1.1', max_delay_us: '20.5', max_loss_percent: '0', exclude_any: '0x5',
    'avoid.nodes': 'oslo, kiel', 'avoid.links': 'a,b; c,d,7', fewest_sids: 'yes',
  };
  const constraints = JSON.parse(JSON.stringify(constraintsOf(fields, typed, network)));
  assert.deepEqual(constraints, {
    metric: 'delay', bandwidth_bps: 1_100_000_000, max_delay_us: 20_500, max_loss_percent: 0, exclude_any: 5,
    avoid: { nodes: ['oslo', 'kiel'], links: [{ a: 'a', b: 'b' }, { a: 'c', b: 'd', interface: '7' }] }, fewest_sids: true,
  });
  assert.deepEqual(Object.fromEntries(fields.map((field) => [field.key, textOf(field, constraints)])), typed);
});

test('an empty input is no constraint, and a faulty one is no silence', () => {
  assert.deepEqual(constraintsOf(fields, { max_delay_us: ' ' }, network), {});
  assert.throws(() => constraintsOf(fields, { max_delay_us: '20 km' }, network), /is not a number/);
  assert.throws(() => constraintsOf(fields, { 'avoid.nodes': 'olso' }, network), /no router “olso”/);
});
