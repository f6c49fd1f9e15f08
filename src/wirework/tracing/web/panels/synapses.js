import { goTo } from "../actions/moving.js";
import { get } from "../data/api.js";
import { choice, counted, empty, fill, h, row, searchBox, table } from "../dom.js";
import { cellInHand, follow } from "./following.js";

/**
 * @typedef {{point: number, kind: string, pre: string | null, post: string[], sections: number, first: number,
 *   last: number, certain: boolean, reviewed: boolean, author: string}} Synapse
 */

const KINDS = [
  ["", "Every kind"],
  ["chemical", "Chemical"],
  ["electrical", "Gap junctions"],
  ["uncertain", "Uncertain"],
  ["unreviewed", "Not reviewed"],
];

/**
 * The controls that narrow a view to the selected cell, or to some names.
 * @param {() => void} refresh
 */
export function narrowing(refresh) {
  let search = "";
  const scope = choice(
    "Cells",
    [
      ["", "All cells"],
      ["own", "The selected cell"],
    ],
    "",
    refresh,
  );
  const box = searchBox("Filter by name", (text) => {
    search = text;
    refresh();
  });
  return { controls: [scope, box], query: () => ({ search, cell: (scope.value && cellInHand()) || null }) };
}

/** @type {import("./dock.js").View} */
export function synapsesView(body, isOpen) {
  const count = h("span", "count");
  const only = choice("Which synapses", KINDS, "", () => refresh());
  const { controls, query } = narrowing(() => refresh());
  const refresh = follow(
    () => (isOpen() ? { ...query(), only: only.value } : undefined),
    (question) => get("synapses", question),
    ({ rows, total }) => {
      count.textContent =
        (total > rows.length ? `The first ${rows.length} of ` : "") + counted(total, "synapse");
      const headings = ["Kind", "Pre", "Post", "Size", "Sections", "By", ""];
      fill(
        body,
        total
          ? table(headings, rows.map(line))
          : empty("No synapses here. S marks one, and G a gap junction."),
      );
    },
  );
  return [count, only, ...controls];
}

/** @param {Synapse} synapse */
function line({ point, kind, pre, post, sections, first, last, certain, reviewed, author }) {
  const sign = h("span", kind, kind === "chemical" ? "▲ chemical" : "■ gap junction");
  const notes = [!certain && "uncertain", reviewed && "✓ reviewed"].filter(Boolean).join(", ");
  const span = first === last ? String(first) : `${first}–${last}`;
  return row(
    [sign, h("b", {}, pre ?? "?"), h("b", {}, post.join(", ") || "?"), String(sections), span, author, notes],
    () => goTo(point),
  );
}
