// Builds elements. Strings only ever become text nodes or attribute values.

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | {[index: number]: Child, length: number}} Child Lists may nest. */

/** @typedef {(event: Event) => void} Listener */

/** By the type of event. They are kept apart from the elements so that `update` can replace them. @type {WeakMap<Node, Record<string, Listener | undefined>>} */
const listeners = new WeakMap();

/** @this {Node} @param {Event} event */
function dispatch(event) {
  listeners.get(this)?.[event.type]?.(event);
}

/** @param {Node} node @param {Record<string, Listener | undefined>} byType */
function listen(node, byType) {
  listeners.set(node, byType);
  for (const type of Object.keys(byType)) node.addEventListener(type, dispatch);
}

/** The page's policy allows styles only through the object model. @param {Element} element @param {string} name @param {string} value */
function setAttribute(element, name, value) {
  if (name === 'style' && element instanceof HTMLElement) element.style.cssText = value;
  else element.setAttribute(name, value);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean | undefined | Listener>} attributes
 *   A function listens for the event of that name.
 * @param {...Child} children
 */
export function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') listen(element, { ...listeners.get(element), [name]: value });
    else if (typeof value === 'string') setAttribute(element, name, value);
    else if (value) element.setAttribute(name, '');
  }
  for (const child of /** @type {Leaf[]} */ (/** @type {unknown[]} */ (children).flat(Infinity))) {
    if (child instanceof Node) element.append(child);
    else if (child || child === 0) element.append(String(child));
  }
  return element;
}

/** @param {string} name of a symbol in index.html */
export function icon(name) {
  const namespace = 'http://www.w3.org/2000/svg';
  const svg = document.createElementNS(namespace, 'svg');
  svg.setAttribute('class', 'icon');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(namespace, 'use')).setAttribute('href', `#icon-${name}`);
  return svg;
}

/**
 * Finds an element of index.html.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return element;
}

/**
 * Gives an element new children. Those that it has already stay in place, and so do the focus, a click that is under
 * way, and a screen reader's position.
 * @param {HTMLElement} element
 * @param {Child} children
 */
export function update(element, children) {
  const focused = element.contains(document.activeElement) ? document.activeElement : null;
  reconcile(element, [...h('div', {}, children).childNodes]);
  // What takes the place of a vanished control must not inherit the next Enter.
  if (focused && !focused.isConnected) /** @type {HTMLElement | null} */ (element.closest('[tabindex]'))?.focus({ preventScroll: true });
}

/** Returns what a node has in common with its earlier self. @param {Node} node */
function identity(node) {
  if (!(node instanceof Element)) return '';
  const own = node.getAttribute('data-key') ?? node.getAttribute('href') ?? (node.tagName === 'BUTTON' ? node.textContent : undefined);
  const lead = node.matches('li, article') ? node.querySelector('a')?.getAttribute('href') : node.querySelector(':scope > h2')?.textContent;
  return `${node.tagName} ${node.classList[0]} ${own ?? lead}`;
}

/** @param {Element} parent @param {ChildNode[]} wanted */
function reconcile(parent, wanted) {
  const unused = Map.groupBy([...parent.childNodes], identity);
  const nodes = wanted.map((fresh) => patch(unused.get(identity(fresh))?.shift(), fresh));
  for (const node of [...unused.values()].flat()) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    // Moving a node would take the focus from it, so the others move around it.
    if (node === next || (node.parentNode === parent && node.contains(document.activeElement))) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/** Makes an old node like a fresh one, and returns it. @param {ChildNode | undefined} old @param {ChildNode} fresh */
function patch(old, fresh) {
  if (!old) return fresh;
  if (old instanceof Element && fresh instanceof Element) {
    for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name) && name !== 'open') old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) setAttribute(old, name, value);
    listen(old, listeners.get(fresh) ?? {});
    reconcile(old, [...fresh.childNodes]);
  } else if (old.nodeValue !== fresh.nodeValue) {
    old.nodeValue = fresh.nodeValue;
  }
  return old;
}
