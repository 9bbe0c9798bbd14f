// Wires the page together.

import { byId } from './dom.js';
import { setUpKeys } from './keys.js';
import { NetworkMap } from './map/map.js';
import { Scene } from './map/scene.js';
import { Panel } from './panel.js';
import { addressOf, showTooltip } from './pointer.js';
import { parse } from './route.js';
import { setUpSearch } from './searchbox.js';
import { showLegend, showStatus, standingScene } from './status.js';
import { Store } from './store.js';
import { setUpTheme } from './theme.js';
import { signOut } from './token.js';
import { VIEWS } from './views/index.js';

/** @import {Link, Router} from './network.js' */

const store = new Store();

const map = new NetworkMap(byId('backdrop', HTMLCanvasElement), byId('map', HTMLCanvasElement), ['zoom', 'cuts', 'events'].map((id) => byId(id, HTMLElement)));

// For the browser's console, and for tests that ask where on screen a router is.
Object.assign(window, { pced: { map, store } });

let viewScene = new Scene(store.network);
/** The address to which the last click on the map led. The map must not move from under the pointer. */
let clicked = '';

function showScenes() {
  const scenes = [viewScene, standingScene(store)];
  map.show(store.network, scenes);
  showLegend(scenes);
}

const panel = new Panel(store, (scene, occasion) => {
  viewScene = scene;
  showScenes();
  if (occasion === 'refreshed') return;
  if (VIEWS.get(parse(location.hash).view)?.whole) map.fit();
  else if (location.hash !== clicked) map.reveal(scene.extent());
  clicked = '';
});

map.onHover = showTooltip;
map.onPick = (/** @type {Router | Link | undefined} */ target) => {
  if (!target) return;
  location.hash = addressOf(target);
  clicked = location.hash;
};
byId('sign-out', HTMLElement).addEventListener('click', signOut);
setUpSearch(store);
setUpKeys(map, setUpTheme(() => map.recolour()));

store.onStatus = () => showStatus(store);
void store.run(async () => {
  if (store.network !== map.network) showScenes();
  await panel.refresh();
});
