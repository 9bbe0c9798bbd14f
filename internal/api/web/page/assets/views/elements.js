// A link, a risk or a router: what it is, and what would happen without it.

import { capitalise, count, number, riskName } from '../format.js';
import { isNamed, kindOf, nameOf, nameText, otherEnd, titleOf } from '../network.js';
import { href } from '../route.js';
import { riskNamed, routerNamed } from '../search.js';
import { drainNotices } from './drains.js';
import { loadGroup } from './group.js';
import { bookingsSection } from './load.js';
import { actions, anchor, badge, facts, joined, linkButton, list, note, section, verdict } from './parts.js';
import { linkFacts, linkRow, recordFacts } from './plant.js';
import { mendButton, whatIf } from './whatif.js';

/** @import {Link, Router} from '../network.js' */
/** @import {Store} from '../store.js' */
/** @import {View} from './parts.js' */

const LISTED = 50; // links

/** @type {View} */
export async function link(context) {
  const { params, store, scene, signal } = context;
  const [a, b] = params.circuit && !params.a ? [] : [params.a, params.b].map((end) => routerNamed(store.network, end).name);
  const name = { a, b, interface: params.interface, circuit: params.circuit };
  const links = store.network.linksNamed(name);
  const down = store.down.filter((l) => isNamed(l, name));
  const all = [...links, ...down];
  if (all.length === 0) return { kind: 'Link', title: nameText(name), content: verdict('bad', 'Down or unknown', 'The topology has no such link.') };

  const ends = [all[0].a.name, all[0].b.name];
  const heading = {
    kind: all.length > 1 ? count(all.length, 'link') : 'Link',
    title: all.length > 1 ? nameText(name) : titleOf(all[0]),
    subtitle: ['Between ', ...joined(ends.map((end) => anchor(href('router', { name: end }), end)), ' and ')],
  };
  scene.router(ends[0]).router(ends[1]);
  if (params.group) await loadGroup(params.group, scene, signal);
  if (links.length === 0) {
    const cut = down.some((l) => store.isCut(l));
    const state = verdict('bad', cut ? 'This fibre is cut' : 'This link is down', 'It has left the topology.');
    return { ...heading, content: [state, cut && mendButton(store, 'Mend this fibre', { links: down.map(nameOf) })] };
  }
  scene.glow(links, 'lit', 'This link');
  const details = all.length === 1 ? linkFacts(links[0]) : linkList(store, links, down);
  const [outlook, load] = await Promise.all([whatIf(context, 'link', { links: [name] }), all.length === 1 && bookingsSection(context, links[0])]);
  return { ...heading, content: [drainNotices(store, links), details, ...outlook, load] };
}

/** @type {View} */
export async function risk(context) {
  const { params, store, scene } = context;
  const r = riskNamed(store.network, params.id);
  const down = store.down.filter((l) => l.spec.srlgs?.includes(r.id));
  const heading = { kind: capitalise(r.kind ?? 'risk'), title: riskName(r), subtitle: `SRLG ${r.id} · ${count(r.links.length, 'link')}` };
  if (r.course) scene.line(r.links, { colour: 'lit' }, 'Its links').risk(r, 'warn', 'Where they run together');
  else scene.glow(r.links, 'lit', riskName(r));
  for (const { a, b } of r.links) scene.router(a.name, 'hop').router(b.name, 'hop');
  const outlook = r.links.length > 0 ? await whatIf(context, 'risk', { srlgs: [String(r.id)] }) : [note('No link that is up runs through it.')];
  return { ...heading, content: [drainNotices(store, r.links), facts(recordFacts(r)), ...outlook, linkList(store, r.links, down)] };
}

/** @type {View} */
export async function router(context) {
  const { params, store, scene } = context;
  const r = routerNamed(store.network, params.name);
  const down = store.down.filter((l) => l.a === r || l.b === r);
  scene.router(r.name).glow(r.links, 'lit', 'Its links');
  for (const l of [...r.links, ...down]) scene.router(otherEnd(l, r).name, 'hop');
  const cut = down.filter((l) => store.isCut(l));
  return {
    kind: kindOf(r),
    title: r.name,
    subtitle: [r.router_id, r.router_id6, r.msd && `MSD ${r.msd}`, r.overloaded && 'overloaded'].filter(Boolean).join(' · '),
    content: [
      isolation(store, r),
      cut.length > 0 && mendButton(store, 'Mend its fibres', { links: cut.map(nameOf) }),
      drainNotices(store, r.links),
      facts(recordFacts(r)),
      !r.lan && actions(linkButton(href('pair', { from: r.name }), 'Find a pair from here'), linkButton(href('groups', { router: r.name }), 'Its groups')),
      ...(r.links.length > 0 ? await whatIf(context, 'router', { nodes: [r.name] }) : []),
      linkList(store, r.links, down),
    ],
  };
}

/** @param {Store} store @param {Router} r */
function isolation({ network }, r) {
  const { size } = network.island(r);
  if (size === 1) return verdict('bad', 'Cut off', 'None of its links is up, so no LSP can start, end or pass here.');
  return 2 * size < network.routers.length && verdict('bad', 'Cut off from most of the network', `It reaches only ${count(size - 1, 'other router')}.`);
}

/** @param {Store} store @param {Link[]} links @param {Link[]} down */
function linkList(store, links, down) {
  const rows = [...down.map((l) => linkRow(l, badge('bad', store.isCut(l) ? 'Cut' : 'Down'))), ...links.slice(0, LISTED).map((l) => linkRow(l))];
  return section('Links', list(rows, 'None.'), links.length > LISTED && note(`And ${number(links.length - LISTED)} more.`));
}
