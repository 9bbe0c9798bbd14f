// The daemon's printable diversity report.

import { blob, LONG_PATIENCE } from '../api.js';
import { h } from '../dom.js';
import { storedToken } from '../token.js';
import { button } from './parts.js';

/** @import {Store} from '../store.js' */

const KEPT = 60_000; // milliseconds, for the browser to save the file

/**
 * Opens the report of a service or a group, or of the whole network. A link cannot carry a token, so with one it is saved instead.
 * @param {Store} store @param {string} [name]
 */
export function reportLink({ summary }, name) {
  if (!summary?.topology || !summary.leadership.leader) return undefined;
  const text = name ? 'Diversity report' : 'Diversity report of the network';
  if (!storedToken()) return h('a', { class: 'button', target: '_blank', href: `api/v1/report${name ? `?${new URLSearchParams({ name })}` : ''}` }, text);
  return button('', text, async () => {
    const download = `${name ?? 'network'}-diversity.html`;
    const href = URL.createObjectURL(await blob('report', { query: { name }, patience: LONG_PATIENCE }));
    h('a', { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT);
    return `Downloading ${download}.`;
  });
}
