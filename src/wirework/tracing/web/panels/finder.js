// One box finds cells by name, points and contins by id, and sections by number or name.

import { goTo, goToCell, show } from "../actions/moving.js";
import { get } from "../data/api.js";
import { nameOf } from "../data/model.js";
import { byId, empty, fill, h, inputById } from "../dom.js";
import { state } from "../state.js";

/** @typedef {[name: string, kind: string, go: () => unknown]} Result */

const MOST = 8;

export function openFinder() {
  const [box, list] = [inputById("find"), byId("found")];
  /** @type {Promise<Result[]>} */
  let results = Promise.resolve([]);
  let chosen = 0;

  /** @param {Result | undefined} result */
  const take = (result) => {
    if (!result) return;
    box.value = "";
    box.blur();
    result[2]();
  };
  const draw = async () => {
    const [awaited, found] = [results, await results];
    if (awaited !== results) return;
    chosen = Math.max(Math.min(chosen, found.length - 1), 0);
    const options = found.map((result, n) =>
      h(
        "div",
        { role: "option", ariaSelected: String(n === chosen), onpointerdown: () => take(result) },
        result[0],
        h("small", {}, result[1]),
      ),
    );
    fill(list, ...options, !found.length && empty("Nothing has that name or number."));
    list.hidden = !box.value.trim() || document.activeElement !== box;
  };
  box.oninput = box.onfocus = () => {
    [results, chosen] = [search(box.value.trim()), 0];
    draw();
  };
  box.onblur = () => (list.hidden = true);
  box.onkeydown = async (event) => {
    if (!["ArrowUp", "ArrowDown", "Enter"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Enter") return take((await results)[chosen]);
    chosen += event.key === "ArrowUp" ? -1 : 1;
    draw();
  };
}

/** @param {string} text @returns {Promise<Result[]>} */
async function search(text) {
  if (!text) return [];
  const number = /^#?\d{1,15}$/.test(text) ? Number(text.replace("#", "")) : null;
  const [cells, around] = await Promise.all(
    [get("cells", { search: text }), number !== null && get(`points/${number}`)].map(
      (asked) => asked && asked.catch(() => null),
    ),
  );
  const sections = state.sections.flatMap((section, index) => {
    const fits =
      number === null
        ? section.name.toLowerCase().includes(text.toLowerCase())
        : String(section.number) === text;
    return fits
      ? [/** @type {Result} */ ([`Section ${section.number}`, section.name, () => show(index)])]
      : [];
  });
  /** @type {Result[]} */
  const named = (cells?.rows ?? [])
    .slice(0, MOST)
    .map((/** @type {any} */ cell) => [nameOf(cell), cell.type ?? "cell", () => goToCell(nameOf(cell))]);
  /** @type {Result[]} */
  const points = around?.points?.length ? [[`Point ${number}`, "", () => goTo(number)]] : [];
  return number === null ? [...named, ...sections.slice(0, MOST)] : [...sections, ...points, ...named];
}
