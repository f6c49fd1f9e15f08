// The live views, under the sections.

import { byId, fill, h } from "../dom.js";
import { prefer, settings, watch } from "../state.js";
import { historyView } from "./history.js";
import { mapView } from "./map.js";
import { matrixView } from "./matrix.js";
import { spaceView } from "./space.js";
import { synapsesView } from "./synapses.js";

/**
 * Fills `body` while `isOpen`, and returns its controls.
 * @typedef {(body: HTMLElement, isOpen: () => boolean) => Node[]} View
 * @type {Record<string, View>}
 */
const VIEWS = {
  Synapses: synapsesView,
  Map: mapView,
  "3D": spaceView,
  Matrix: matrixView,
  History: historyView,
};

export function openDock() {
  for (const [name, view] of Object.entries(VIEWS)) {
    const isOpen = () => settings.tab === name;
    const tab = h("button", { role: "tab", onclick: () => prefer({ tab: isOpen() ? "" : name }) }, name);
    const body = h("div", { role: "tabpanel", ariaLabel: name });
    const options = h("div");
    byId("tabs").append(tab);
    byId("options").append(options);
    byId("views").append(body);
    watch(["settings"], () => {
      tab.ariaSelected = String(isOpen());
      body.hidden = options.hidden = !isOpen();
    });
    fill(options, ...view(body, isOpen));
  }
  const grip = byId("grip");
  watch(["settings"], () => {
    byId("views").hidden = grip.hidden = !settings.tab;
    byId("views").style.height = `${settings.dock}px`;
  });
  grip.onpointerdown = (press) => {
    const height = byId("views").clientHeight;
    grip.setPointerCapture(press.pointerId);
    grip.onpointermove = (move) => prefer({ dock: Math.max(height + press.clientY - move.clientY, 100) });
  };
  grip.onlostpointercapture = () => (grip.onpointermove = null);
}
