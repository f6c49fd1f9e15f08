// The 3D view. Plotly draws it, in a frame that is loaded when the view is first opened.

import { goTo } from "../actions/moving.js";
import { get } from "../data/api.js";
import { colourOf } from "../data/model.js";
import { choice, empty, fill, h } from "../dom.js";
import { KIND_COLOURS } from "../viewer/marks.js";
import { cellInHand, follow } from "./following.js";

const MOST_CELLS = 40;

/** @type {import("./dock.js").View} */
export function spaceView(body, isOpen) {
  const frame = h("iframe", { src: "/web/plot.html", title: "Cells in 3D" });
  const loaded = new Promise((resolve) => (frame.onload = resolve));
  const [none, count] = [empty("Select a cell to see it in 3D."), h("span", "count")];
  const scopes = [
    ["partners", "With its partners"],
    ["own", "The selected cell"],
    ["all", "All cells"],
  ];
  const scope = choice("Cells in 3D", scopes, "partners", () => refresh());
  const refresh = follow(
    () => (isOpen() ? { cell: cellInHand(), scope: scope.value } : undefined),
    read,
    async ({ figure, total }) => {
      if (!frame.isConnected) fill(body, none, frame);
      none.hidden = !(frame.hidden = !figure);
      count.textContent = total > MOST_CELLS ? `The first ${MOST_CELLS} of ${total} cells` : "";
      await loaded;
      if (figure) frame.contentWindow?.postMessage(figure, location.origin);
    },
  );
  addEventListener("message", ({ source, data }) => source === frame.contentWindow && goTo(data.point));
  return [count, scope];
}

/** @param {{cell: string, scope: string}} question */
async function read({ cell, scope }) {
  /** @type {import("../types.js").Contin[]} */
  const listed = (await get("cells")).rows;
  const names = new Set(cell ? [cell] : []);
  if (scope === "all" || !cell) for (const each of listed) names.add(each.name || `contin${each.id}`);
  else if (scope === "partners") {
    for (const { pre, post } of (await get("synapses", { cell })).rows)
      for (const name of [pre ?? cell, ...post]) names.add(name);
  }
  if (!names.size) return { total: 0 };
  const figure = await get("3d", { cell: [...names].slice(0, MOST_CELLS) });
  // Everything has the colour that it has on the micrographs.
  for (const trace of figure.data) {
    const known = listed.find(({ name }) => name === trace.name) ?? { id: 0, name: trace.name };
    (trace.line ?? trace.marker).color = trace.legendgroup
      ? colourOf(known)
      : KIND_COLOURS[trace.marker.symbol === "square" ? "electrical" : "chemical"];
  }
  return { figure, total: names.size };
}
