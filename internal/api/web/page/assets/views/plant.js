// How the records of a link, and availability, read in every view.

import { h } from '../dom.js';
import { availability, bandwidth, count, delay, duration, kilometres, number, riskName } from '../format.js';
import { nameOf, tagTexts, titleOf } from '../network.js';
import { href, linkHref } from '../route.js';
import { anchor, facts, joined, note, row, section } from './parts.js';

/** @import {Child} from '../dom.js' */
/** @import {Link} from '../network.js' */
/** @import {Availability, LinkSpec, Measure, Records, Survey} from '../types.js' */

/** @param {Link} link */
export function linkSummary({ spec, risks }) {
  return [spec.carrier, measure(spec, 'bandwidth_bps', bandwidth), measure(spec, 'delay_us', delay), ...risks.map(riskName)].filter(Boolean).join(' · ');
}

/** @param {Link} link @param {Child} [aside] @param {Child} [detail] */
export const linkRow = (link, aside, detail) => row(linkHref(nameOf(link)), titleOf(link), detail ?? linkSummary(link), aside);

/** @param {Link} link */
export function linkFacts({ spec, risks }) {
  return facts({
    Circuit: spec.circuit,
    Carrier: spec.carrier,
    'TE metric': measure(spec, 'te_metric', number),
    'IGP metric': measure(spec, 'igp_metric', number),
    Delay: measure(spec, 'delay_us', delay),
    Bandwidth: measure(spec, 'bandwidth_bps', bandwidth),
    Interfaces: [spec.a_addr ?? spec.a_addr6, spec.b_addr ?? spec.b_addr6].filter(Boolean).join(', '),
    'One way': spec.one_way && (spec.one_way === 'a_to_b' ? `${spec.a} → ${spec.b}` : `${spec.b} → ${spec.a}`),
    ...recordFacts(spec),
    Route: spec.route ? 'On record' : 'Not on record; drawn straight',
    Risks: risks.length > 0 ? joined(risks.map((r) => anchor(href('risk', { id: r.id }), riskName(r)))) : (spec.surveyed ? 'None, by survey' : 'None known'),
  });
}

/** What links, risks and routers may all have on record. @param {Records} records */
export const recordFacts = ({ length_km: length, availability_percent: available, tags }) => ({
  Length: length && kilometres(length),
  Availability: available !== undefined && `${available}%`,
  Tags: tagTexts(tags).join(', '),
});

/** Gives each direction's value if they differ. @param {LinkSpec} spec @param {Measure} key @param {(value: number) => string} format */
function measure(spec, key, format) {
  const [there, back] = [spec[`a_${key}`] ?? spec[key], spec[`b_${key}`] ?? spec[key]].map((value) => (value === undefined ? '' : format(value)));
  return there === back ? there : `${there || 'none'} from ${spec.a}, ${back || 'none'} from ${spec.b}`;
}

/** @param {Availability} a */
const availabilityText = ({ availability_percent: share = 100, downtime_minutes_per_year: minutes = 0, availability_at_least: atLeast }) => (
  `${atLeast ? 'At least ' : ''}${availability(share)}, or ${duration(minutes)} down a year`
);

/** Says nothing where no failure rates are on record: 100% would be no finding. @param {Availability} a */
export function availabilitySection(a) {
  if (!a.downtime_minutes_per_year) return undefined;
  const causes = a.costliest?.map(({ name, minutes_per_year: minutes }) => h('li', {}, h('span', {}, name), h('span', {}, `${duration(minutes)} a year`)));
  return section('Availability', h('p', {}, h('strong', {}, availabilityText(a))),
    causes && [note('What would save most if it never failed:'), h('ul', { class: 'tally' }, causes)]);
}

/** For a path of which the daemon does not tell. @param {Link[]} links @returns {Survey} */
export const surveyOf = (links) => ({ unsurveyed: { links: links.filter(({ spec, risks }) => !spec.route && !spec.surveyed && risks.length === 0).map(titleOf), of_links: links.length } });

/**
 * Returns what a finding of "disjoint" leaves open.
 * @param {(Node | string)[]} shared what the paths share, though nobody asked @param {Survey[]} paths @param {string} [finding] comes first
 */
export function caveats(shared, paths, finding) {
  const unknown = new Set(paths.flatMap(({ unsurveyed }) => unsurveyed?.links ?? [])).size;
  const sentences = [
    finding && [finding],
    shared.length > 0 && ['Not asked about, but shared: ', ...shared, '.'],
    unknown > 0 && [`${count(unknown, 'link')} ${unknown === 1 ? 'has' : 'have'} no route or risk on record, so a shared duct there would not show.`],
  ].flatMap((sentence) => (sentence ? [' ', ...sentence] : []));
  return sentences.length > 0 && sentences.slice(1);
}

/** Says what is known of one path, and what is not. @param {Availability & Survey} path */
export function surveyNotes(path) {
  const { unsurveyed, untagged = [] } = path;
  return [
    Boolean(path.downtime_minutes_per_year) && note(`Alone: ${availabilityText(path)}.`),
    unsurveyed && note([
      `No route or risk is on record for ${unsurveyed.links.length} of ${count(unsurveyed.of_links, 'link')}`,
      Boolean(unsurveyed.length_km) && ` (${kilometres(unsurveyed.length_km ?? 0)})`, '.',
    ]),
    ...untagged.map(({ key, nodes = [], links = [] }) => note(`The tag ${key} is missing on ${[...nodes, ...links].join(', ')}.`)),
  ];
}
