// The JSON of the HTTP API, as far as the page reads it. /api/v1/openapi.json has it in full.

/**
 * @template T
 * @typedef {{items: T[], next?: number, counts?: Record<string, number>, suggestions?: string[]}} Page
 */

/**
 * @typedef {{a?: string, b?: string, interface?: string, circuit?: string}} LinkName
 * @typedef {{nodes?: string[], links?: LinkName[], srlgs?: string[], tags?: string[]}} Resources
 * @typedef {{id: number, name?: string, kind?: string}} RiskName
 * @typedef {RiskName & {links: LinkName[], shared_by: number}} RiskEntry
 * @typedef {Resources & {name: string, active: boolean, remaining: number, reason?: string, start?: string, end?: string,
 *   revert?: boolean, owner?: string, state?: string, unknown?: string, lsps: LSP[]}} Drain
 */

/**
 * @typedef {Record<string, string | string[]>} Tags
 * @typedef {{tags?: Tags, availability_percent?: number, length_km?: number, route?: string[]}} Records
 * @typedef {RiskName & Records} RiskSpec
 * @typedef {Records & {name: string, router_id?: string, router_id6?: string, lat?: number, lon?: number,
 *   lan?: boolean, overloaded?: boolean, msd?: number}} NodeSpec
 * @typedef {Records & {a: string, b: string, circuit?: string, carrier?: string, a_addr?: string, b_addr?: string, a_addr6?: string, b_addr6?: string,
 *   a_interface_id?: number, b_interface_id?: number, srlgs?: number[], one_way?: string, surveyed?: boolean}
 *   & Partial<Record<`${'' | 'a_' | 'b_'}${Measure}`, number>>} LinkSpec
 * @typedef {'te_metric' | 'igp_metric' | 'delay_us' | 'bandwidth_bps'} Measure
 * @typedef {{name?: string, nodes?: NodeSpec[], links?: LinkSpec[], risks?: RiskSpec[]}} Topology
 */

/**
 * @typedef {{from: string, to: string, address?: string, circuit?: string}} Hop
 * @typedef {{nodes?: string[], links: Hop[], metric: string, cost: number, hops: number, delay_us?: number,
 *   segments?: object[], containers?: string[], length_km?: number}} Route
 * @typedef {{hops: string[], route?: Route, flaw?: string, approximate?: boolean}} Path
 * @typedef {{cause: string, detail: string}} NoPath
 * @typedef {{asked: string[], holds: string[], nodes: string[], links: string[], srlgs: RiskName[], tags?: string[],
 *   differ_in?: string[], delay_difference_us?: number, local_repair?: LocalRepair}} Shared
 * @typedef {{verdict: string, detours?: {member: number, onto: number, failed: string, router: string}[]}} LocalRepair
 * @typedef {{availability_percent?: number, downtime_minutes_per_year?: number, availability_at_least?: boolean,
 *   costliest?: {name: string, minutes_per_year: number}[]}} Availability
 * @typedef {{unsurveyed?: {links: string[], of_links: number, length_km?: number}, untagged?: {key: string, nodes?: string[], links?: string[]}[]}} Survey
 * @typedef {Availability & {paths: ({no_path: NoPath} | (Route & Availability & Survey & {reverse?: Route}))[], shared: Shared,
 *   proved: boolean, sharing_proved?: boolean, remedies?: Remedy[], displaces?: Booking[]}} Answer
 * @typedef {{changes: {flag: string, asked?: string, nearest?: string, unproved?: boolean}[], disjoint?: boolean}} Remedy
 */

/**
 * @typedef {{time: string, cause: string, detail?: string, failed?: boolean, path: Path}} Move
 * @typedef {{id: number, name: string, from: string, to: string, peer?: string, setup: string, color?: number,
 *   bandwidth_bps?: number, condition: string, status: string, delegated: boolean, initiated?: boolean,
 *   orphan?: boolean, obstacle?: NoPath, path?: Path, pending?: Path, proposed?: Path, groups?: string[],
 *   violation?: string, overbooked?: boolean, history?: Move[], shortest_cost?: number, extra_cost?: number,
 *   binding_sids?: string[], asked_binding_sid?: string, service?: string, proposal?: number}} LSP
 * @typedef {{name: string, association?: string, availability?: Availability, strict: boolean, state: string, shared: Shared,
 *   unavoidable?: boolean, outage?: boolean, violating?: boolean, service?: string, members: (LSP & Availability & Survey)[]}} Group
 * @typedef {Survey & {name: string, there?: LSP, back?: LSP, together: boolean, away?: boolean}} Leg
 * @typedef {{name: string, from: string, to: string, state: string, violating?: boolean, legs: Leg[], shared?: Shared, shared_back?: Shared,
 *   definition: {disjoint?: string[], co_routed?: boolean, bandwidth_bps?: number, owner?: string}, unavoidable?: boolean,
 *   delay_difference_us?: number, availability?: Availability, search?: Answer}} Service
 */

/**
 * @typedef {{id: number, name: string, from: string, bandwidth_bps: number, priority?: number}} Booking
 * @typedef {Hop & {booked_bps: number, capacity_bps?: number, percent?: number, bookers?: number, bookings?: Booking[],
 *   now_bps?: number, failure?: string}} Load
 * @typedef {{id: number, name: string, from: string, to: string, cause: string, detail?: string, before?: Path, after: Path}} ProposedMove
 * @typedef {{id: number, since: string, state: string, services?: string[], moves: ProposedMove[], displaces?: Booking[],
 *   groups: {name: string, before: string, after: string, shared: Shared}[], links: (Load & {before_bps: number})[]}} Proposal
 * @typedef {{finished: boolean, considered: number, moved: number, proposed: number, moves: (ProposedMove & {tag: string})[]}} Reoptimized
 * @typedef {{overlaps: {start: string, end?: string, drains: string[], conflict: boolean, services?: string[], groups?: string[],
 *   lsps?: string[]}[], unchecked?: number, pending?: boolean, problem?: string}} Calendar
 */

/**
 * @typedef {{broken: number, outages: number, moved: number, lost: number, stuck: number, weakened: number,
 *   violating: number, overbooked: number, ending?: number, ending_outages?: number, ending_weakened?: number, removed?: number}} Totals
 * @typedef {{id: number, name: string, from: string, to: string, fate: string, before?: Path, after?: Path,
 *   obstacle?: NoPath, violation?: string, ending?: boolean, service?: string}} Fate
 * @typedef {Totals & {lsps: Fate[], groups: {name: string, outage: boolean, before: string, after: string, ending?: boolean,
 *   outage_after?: boolean, shared: Shared}[], services?: {name: string, outage: boolean, before: string, after: string}[],
 *   at?: string, drains?: string[], unchecked?: number, truncated?: boolean, safe?: boolean}} Outcome
 * @typedef {{added?: number, etag: string, effect?: Outcome, no_effect?: string, warnings?: string[]}} Plan
 * @typedef {{add: (LinkName & {a: string, b: string, carrier?: string, price?: number, risks?: string[], unsurveyed?: boolean, needed_by: number})[],
 *   demands: number, candidates: number, protected_before: number, protected: number, bound: number, proved: boolean,
 *   gained: string[], exposed: string[], warnings?: string[]}} Advice
 * @typedef {{kind: string, name: string, fail: Resources, broken: number, outages: number, disconnected?: number, ending?: number, repair?: Totals}} Failure
 * @typedef {{tried: number, harmful: number, critical: number, lasting: number, failures: Failure[], links?: Load[],
 *   links_unplayed?: number}} Sweep
 */

/**
 * @typedef {{kind: string, severity: string, count: number, text: string, examples?: string[], list?: string}} Concern
 * @typedef {{attention: Concern[], topology?: {name: string, version: number, stale: boolean}, sessions: number,
 *   lsps: Record<string, number>, groups: Record<string, number>, drains: number, observe_only: boolean, proposals: number,
 *   approval?: {causes?: string[], head_ends?: string[], services?: string[], mode: string}[],
 *   instance: string, leadership: {leader: boolean}, caller: {name: string, role: string}}} Summary
 * @typedef {{id: number, time: string, kind: string, name?: string, lsp?: number, peer?: string, cause?: string,
 *   detail?: string}} Happening
 */

/**
 * @typedef {{routers?: string[], branches?: [string, string][], addresses?: string[], hops?: string[], delay_us?: number}} Course
 * @typedef {{name: string, from: string, to: string, service?: string, groups?: string[], path?: Path}} PastLSP
 * @typedef {{id: number, time: string, kind: string, subject: string, name?: string, from?: string, before?: Course, after?: Course,
 *   state?: string, links?: string[], cause?: string, detail?: string, reason?: string, who?: string, approver?: string}} Entry
 */

export {};
