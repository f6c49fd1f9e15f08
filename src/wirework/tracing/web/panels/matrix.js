import { goTo } from "../actions/moving.js";
import { get } from "../data/api.js";
import { say } from "../dialogs.js";
import { choice, counted, empty, fill, h } from "../dom.js";
import { follow } from "./following.js";
import { narrowing } from "./synapses.js";

/** @typedef {[pre: string, post: string, weight: number, synapses: number]} Edge */

/** @type {import("./dock.js").View} */
export function matrixView(body, isOpen) {
  const count = h("span", "count");
  const kind = choice(
    "Kind of matrix",
    [
      ["chemical", "Chemical"],
      ["electrical", "Gap junctions"],
    ],
    "chemical",
    () => refresh(),
  );
  const { controls, query } = narrowing(() => refresh());
  const refresh = follow(
    () => (isOpen() ? { ...query(), kind: kind.value } : undefined),
    (question) => get("matrix", question),
    (matrix, question) => {
      const part =
        matrix.edges.length < matrix.total
          ? `The strongest cells: ${matrix.edges.length} of ${matrix.total} entries. `
          : "";
      count.textContent = `${part}Weights are in sections`;
      fill(body, matrix.total ? grid(matrix, question.kind) : empty("No connections of this kind."));
    },
  );
  return [count, kind, ...controls];
}

/** @param {{rows: string[], columns: string[], edges: Edge[]}} matrix @param {string} kind */
function grid({ rows, columns, edges }, kind) {
  const byPair = new Map(edges.map((edge) => [JSON.stringify(edge.slice(0, 2)), edge]));
  const most = Math.max(...edges.map((edge) => edge[2]));
  /** @param {Edge | undefined} edge */
  const entry = (edge) => {
    if (!edge) return h("td");
    const [pre, post, weight, synapses] = edge;
    const title = `${pre} ${kind === "chemical" ? "→" : "↔"} ${post}: ${counted(synapses, "synapse")}, ${counted(weight, "section")}`;
    const made = h(
      "button",
      { title, ariaLabel: title, onclick: () => visit(pre, post, kind) },
      String(weight),
    );
    made.style.setProperty("--share", String(Math.sqrt(weight / most)));
    return h("td", {}, made);
  };
  const style = columns.some((name) => name.length > 3) ? "upright" : "";
  const heads = columns.map((name) => h("th", { scope: "col", title: name }, h("span", style, name)));
  const lines = rows.map((pre) =>
    h(
      "tr",
      {},
      h("th", { scope: "row", title: pre }, pre),
      ...columns.map((post) => entry(byPair.get(JSON.stringify([pre, post])))),
    ),
  );
  const corner = h("th", "corner", kind === "chemical" ? "pre ↓  post →" : "");
  return h("table", "matrix", h("thead", {}, h("tr", {}, corner, ...heads)), h("tbody", {}, ...lines));
}

let visited = 0;

/** Each click goes to the pair's next synapse. @param {string} pre @param {string} post @param {string} only */
async function visit(pre, post, only) {
  /** @type {{rows: {point: number}[]}} */
  const { rows } = await get("synapses", { pre, post, only });
  const next = (rows.findIndex(({ point }) => point === visited) + 1) % rows.length;
  await goTo((visited = rows[next]?.point ?? 0));
  if (rows.length > 1) say(`Synapse ${next + 1} of ${rows.length}. Click again for the next.`);
}
