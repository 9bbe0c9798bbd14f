// Each view has an address: the fragment "#/VIEW?PARAMETERS".

/** @import {LinkName, Resources} from './types.js' */

/** @typedef {{view: string, params: Record<string, string | undefined>}} Address */

/**
 * @param {string} view
 * @param {Record<string, string | number | undefined>} [params] Empty ones are left out.
 */
export function href(view, params = {}) {
  const query = new URLSearchParams();
  for (const [key, value] of Object.entries(params)) {
    if (value !== undefined && value !== '') query.set(key, String(value));
  }
  return query.size > 0 ? `#/${view}?${query}` : `#/${view}`;
}

/** @param {LinkName} link @param {string} [group] whose paths stay in view */
export const linkHref = (link, group) => href('link', { ...link, group });

/** The name and the head-end find an LSP again if a restart has changed its ID. @param {{id: number, name?: string, from?: string}} lsp */
export const lspHref = ({ id, name, from }) => href('lsp', { id, name, from });

/** Returns the view of the first of some resources. @param {Resources} resources */
export function resourceHref({ nodes, links, srlgs }) {
  if (links?.length) return linkHref(links[0]);
  return srlgs?.length ? href('risk', { id: srlgs[0] }) : href('router', { name: nodes?.[0] });
}

/** @param {string} hash @returns {Address} */
export function parse(hash) {
  const [view, ...query] = hash.replace(/^#\/?/, '').split('?');
  return { view, params: Object.fromEntries(new URLSearchParams(query.join('?'))) };
}
