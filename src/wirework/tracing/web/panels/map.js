import { goTo } from "../actions/moving.js";
import { get } from "../data/api.js";
import { selected } from "../data/model.js";
import { choice, empty, fill, h } from "../dom.js";
import { watch } from "../state.js";
import { cellInHand, follow } from "./following.js";

const REACH = 40;

/** @type {import("./dock.js").View} */
export function mapView(body, isOpen) {
  /** @type {Map<unknown, [id: number, x: number, y: number]>} */
  let places = new Map();
  const [here, sheet, name] = [h("i", "here"), h("div", "sheet"), h("span", "count")];
  const axis = choice(
    "Across the map",
    [
      ["y", "Across: y"],
      ["x", "Across: x"],
    ],
    "y",
    () => refresh(),
  );
  const markHere = () => {
    const place = places.get(selected()?.id);
    here.hidden = !place;
    if (place) Object.assign(here.style, { left: `${place[1]}px`, top: `${place[2]}px` });
    return place;
  };
  const reveal = () => markHere() && isOpen() && here.scrollIntoView({ block: "nearest" });
  const refresh = follow(
    () => (isOpen() ? { cell: cellInHand(), axis: axis.value } : undefined),
    async (query) =>
      query.cell &&
      get("map", query).catch((error) => (error.kind === "invalid" ? null : Promise.reject(error))),
    (map, { cell }) => {
      const isNew = name.textContent !== cell;
      name.textContent = map ? cell : "";
      if (!map) return fill(body, empty("Select a cell to see its map."));
      places = new Map(map.places.map((/** @type {number[]} */ place) => [place[0], place]));
      // The server has escaped every name in it.
      fill(sheet, new DOMParser().parseFromString(map.svg, "image/svg+xml").documentElement, here);
      if (!sheet.isConnected) fill(body, sheet);
      if (isNew) reveal();
      else markHere();
    },
  );
  watch(["selection"], reveal);
  sheet.onclick = (event) => {
    const label = /** @type {Element} */ (event.target).closest("[data-point]");
    if (label) return goTo(Number(label.getAttribute("data-point")));
    const box = sheet.getBoundingClientRect();
    const away = (/** @type {number[]} */ [, x, y]) =>
      Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY);
    const [nearest] = [...places.values()].sort((one, other) => away(one) - away(other));
    if (nearest && away(nearest) < REACH) goTo(nearest[0]);
  };
  return [name, axis];
}
