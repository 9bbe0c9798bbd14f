// The single failures that would do the most harm.

import { count, number } from '../format.js';
import { kindOf, titleOf } from '../network.js';
import { resourceHref } from '../route.js';
import { badge, figures, list, row, section } from './parts.js';
import { study } from './study.js';

/** @import {Child} from '../dom.js' */
/** @import {Network} from '../network.js' */
/** @import {Failure, Sweep} from '../types.js' */
/** @import {View} from './parts.js' */

const WORST = 20;

/** @type {View} */
export async function sweep(context) {
  const { scene } = context;
  /** @type {[Sweep, Child, boolean]} */
  const [{ tried, harmful, critical, lasting, failures }, age] = await study(context,
    { path: 'sweep', query: { limit: WORST, play: WORST, loads: 0 } }, ['Weak points', 'Trying every single failure on a copy…']);
  for (const { fail, name, outages } of failures) {
    if (outages === 0) continue;
    const meaning = 'Takes every member of a group';
    const risk = fail.srlgs && scene.network.risk(fail.srlgs[0]);
    const links = fail.links ? scene.network.linksOf(fail) : [];
    if (risk) scene.risk(risk, 'bad', meaning);
    else scene.glow(links, 'bad', meaning).mark(links[0] ?? scene.network.byName.get(name), { colour: 'bad', symbol: 'alert', text: links[0] ? titleOf(links[0]) : name });
  }
  return {
    title: 'Weak points',
    subtitle: 'Every single failure, tried on a copy',
    content: [
      figures([[tried, 'Failures tried'], [harmful, 'Touch an LSP'], [critical, 'Stop a group', 'bad'], [lasting, 'Cut off an LSP', 'bad']]),
      age,
      section('The worst first', list(failures.map((failure) => failureRow(scene.network, failure)), 'No failure touches an LSP.')),
    ],
  };
}

/** @param {Network} network @param {Failure} failure */
function failureRow(network, { kind, name, fail, broken, outages, disconnected = 0, ending = 0, repair }) {
  const router = network.byName.get(fail.nodes?.[0] ?? '');
  const [link] = fail.links ? network.linksOf(fail) : [];
  const weakened = (repair?.weakened ?? 0) - (repair?.ending_weakened ?? 0);
  const lost = repair ? repair.lost - ending : disconnected;
  const detail = [
    router ? kindOf(router) : kind === 'srlg' ? 'Risk' : 'Link',
    `breaks ${count(broken, 'LSP')}${router ? ' passing through' : ''}`,
    lost > 0 && `leaves ${number(lost)} without a path`,
    weakened > 0 && `weakens ${count(weakened, 'group')}`,
    ending > 0 && `${count(ending, 'LSP')} ending there`,
  ];
  return row(resourceHref(fail), link ? titleOf(link) : name, detail.filter(Boolean).join(' · '), (outages > 0 || lost > 0) && badge('bad', outages > 0 ? count(outages, 'outage') : `${number(lost)} left down`));
}
