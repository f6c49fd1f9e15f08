import { goToCell } from "../actions/moving.js";
import { get } from "../data/api.js";
import { copy } from "../data/copy.js";
import { colourOf, nameOf } from "../data/model.js";
import { byId, counted, dot, empty, fill, h, searchBox } from "../dom.js";
import { watch } from "../state.js";
import { cellInHand, follow } from "./following.js";

/** @typedef {import("../types.js").Contin & {pieces: number}} Cell */

export function openCells() {
  let search = "";
  const [count, list] = [h("span", "count"), h("div", "rows")];
  const highlight = () => {
    const own = cellInHand();
    for (const item of list.querySelectorAll("button")) item.classList.toggle("current", item.value === own);
  };
  const refresh = follow(
    () => ({ search }),
    (query) => get("cells", query),
    ({ rows, total }) => {
      count.textContent = total.toLocaleString("en");
      const more = total > rows.length && empty(`And ${total - rows.length} more. Type a name to find them.`);
      fill(
        list,
        ...rows.map(item),
        more,
        !total && empty(search ? "No cell has that in its name." : "Click a profile to start the first."),
      );
      highlight();
    },
    () => copy.cellsRevision,
  );
  watch(["selection", "revision"], highlight);
  const box = searchBox("Filter cells", (text) => {
    search = text;
    refresh();
  });
  fill(byId("cells"), h("div", "heading", h("h3", {}, "Cells"), count, box), list);
}

/** @param {Cell} cell */
function item(cell) {
  const notes = [cell.type, cell.pieces > 1 && counted(cell.pieces, "piece")].filter(Boolean).join(" · ");
  const name = nameOf(cell);
  return h(
    "button",
    { value: name, onclick: () => goToCell(name) },
    dot(colourOf(cell)),
    h("span", {}, name),
    h("small", {}, notes),
  );
}
