// How the sections and the tracing are shown.

import { byId, choice, field, h, searchBox, tick } from "../dom.js";
import { changed, prefer, settings, state, watch } from "../state.js";
import { aim } from "../viewer/geometry.js";

export function openDisplay() {
  const panes = choice(
    "Sections",
    [
      ["3", "Three side by side"],
      ["1", "One"],
    ],
    "",
    (value) => prefer({ panes: Number(value) }),
  );
  watch(["settings"], () => (panes.value = String(settings.panes)));
  const shows = [
    ["all", "Everything"],
    ["selected", "The selected cell"],
    ["mine", "My points"],
    ["unreviewed", "Not reviewed"],
    ["uncertain", "Uncertain"],
  ];
  const labels = [
    ["names", "Names"],
    ["ids", "Point ids"],
    ["none", "None"],
  ];
  const scrolls = [
    ["zoom", "Zooms"],
    ["pan", "Pans (trackpad)"],
    ["sections", "Changes section"],
  ];
  const flag = h("span", { className: "flag", hidden: true }, "filtered");
  /** @param {{show?: string, filter?: string}} values */
  const filter = (values) => {
    Object.assign(state, values);
    flag.hidden = state.show === "all" && !state.filter;
    changed("view");
  };
  byId("display").querySelector("summary")?.append(flag);
  byId("display").append(
    slider(
      "Brightness",
      [20, 250, 100],
      "%",
      () => settings.brightness,
      (brightness) => prefer({ brightness }),
    ),
    slider(
      "Contrast",
      [20, 400, 100],
      "%",
      () => settings.contrast,
      (contrast) => prefer({ contrast }),
    ),
    slider(
      "Rotation",
      [-180, 180, 0],
      "°",
      () => state.camera.degrees,
      (degrees) => aim({ degrees }),
    ),
    field("Sections", panes),
    field(
      "Show",
      choice("Show", shows, state.show, (show) => filter({ show })),
    ),
    field(
      "Only",
      searchBox("Names, types or ids", (text) => filter({ filter: text })),
    ),
    field(
      "Labels",
      choice("Labels", labels, settings.labels, (value) => prefer({ labels: value })),
    ),
    field(
      "Scrolling",
      choice("Scrolling", scrolls, settings.scrolling, (scrolling) => prefer({ scrolling })),
    ),
    tick("Move on after adding a point", settings.moveOn, (moveOn) => prefer({ moveOn })),
  );
}

/** @param {string} name @param {number[]} range least, most and usual @param {string} unit @param {() => number} read @param {(value: number) => void} set */
function slider(name, [least, most, usual], unit, read, set) {
  const input = h("input", {
    type: "range",
    min: String(least),
    max: String(most),
    ariaLabel: name,
    title: "Double-click to reset",
  });
  const value = h("output");
  input.oninput = () => set(input.valueAsNumber);
  input.ondblclick = () => set(usual);
  watch(["view"], () => {
    input.value = String(read());
    value.textContent = `${Math.round(read())}${unit}`;
  });
  return field(name, h("div", "slider", input, value));
}
