// Every view, by its address.

import { advice } from './advice.js';
import { attention } from './attention.js';
import { calendar, drain, newDrain } from './calendar.js';
import { link, risk, router } from './elements.js';
import { group } from './group.js';
import { links } from './links.js';
import { groups, lsps, risks, routers } from './lists.js';
import { lsp } from './lsp.js';
import { pair } from './pair.js';
import { proposal, proposals } from './proposal.js';
import { reoptimise } from './reoptimise.js';
import { repair } from './repair.js';
import { newService, service, services } from './service.js';
import { sweep } from './sweep.js';
import { timeline } from './timeline.js';

/** @import {View} from './parts.js' */

/** A view that is `whole` shows all of the network. @type {Map<string, {draw: View, tab?: string, whole?: boolean}>} */
export const VIEWS = new Map(Object.entries({
  '': { draw: attention, tab: '', whole: true },
  services: { draw: services, tab: 'services' },
  service: { draw: service, tab: 'services' },
  'new-service': { draw: newService, tab: 'services' },
  groups: { draw: groups, tab: 'groups' },
  group: { draw: group, tab: 'groups' },
  lsps: { draw: lsps, tab: 'lsps' },
  lsp: { draw: lsp, tab: 'lsps' },
  risks: { draw: risks, tab: 'risks', whole: true },
  risk: { draw: risk, tab: 'risks' },
  links: { draw: links, tab: 'links', whole: true },
  link: { draw: link, tab: 'links' },
  routers: { draw: routers },
  router: { draw: router },
  pair: { draw: pair, tab: 'pair' },
  sweep: { draw: sweep, tab: 'sweep', whole: true },
  advice: { draw: advice, tab: 'advice', whole: true },
  calendar: { draw: calendar, tab: 'calendar', whole: true },
  drain: { draw: drain, tab: 'calendar' },
  'new-drain': { draw: newDrain, tab: 'calendar' },
  proposals: { draw: proposals, tab: 'proposals' },
  proposal: { draw: proposal, tab: 'proposals' },
  reoptimise: { draw: reoptimise, tab: 'reoptimise' },
  timeline: { draw: timeline, tab: 'timeline' },
  repair: { draw: repair },
}));
