// The tool bar, and the line that says what the next click will do.

import { commandFor, isPossible, perform } from "../actions/commands.js";
import { turnRound } from "../actions/moving.js";
import { continuation, nextSection } from "../actions/proposing.js";
import { labelOf, partnersOf, selected } from "../data/model.js";
import { button, byId, fill, h } from "../dom.js";
import { state, takeUp, watch } from "../state.js";

const RING = "m-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0";
/** A label, its key, the name of the tool that it takes up, and its icon. */
const GROUPS = [
  [
    ["Branch", "B", "branch", `M7 21V7M7 17c0-5 10-3 10-8M7 5${RING}M17 7${RING}`],
    ["Join", "J", "link", `M5.5 18.5${RING}M18.5 5.5${RING}M7 17L17 7`],
    ["Cut", "X", "cut", `M6 18${RING}M18 18${RING}M7.5 16.5L18 4M16.5 16.5L6 4`],
    ["Delete", "Delete", "", "M5 7h14M10 7V4h4v3M7 7l1 13h8l1-13"],
  ],
  [
    ["Synapse", "S", "chemical", "M12 5l8 14H4z"],
    ["Gap jn.", "G", "electrical", "M6 6h12v12H6z"],
    ["Carry", "C", "", "M8 8l5 9H3zM15 12h6M18 9l3 3-3 3"],
    ["Opinion", "O", "opinion", "M4 5h16v11h-9l-4 4v-4H4z"],
  ],
  [
    ["Loose end", "L", "", `M3 19c6 0 4-9 10-9M15 10${RING}M20 10h1.5M18.5 6l1-1M18.5 14l1 1`],
    ["Align", "M", "align", "M4 4h11v11H4zM9 9h11v11H9z"],
    ["Share", "K", "", "M12 15V4M8 8l4-4 4 4M5 13v7h14v-7"],
  ],
  [
    ["Undo", "Ctrl+Z", "", "M8 5L4 9l4 4M4 9h10a5 5 0 0 1 0 10h-3"],
    ["Redo", "Ctrl+Y", "", "M16 5l4 4-4 4M20 9H10a5 5 0 0 0 0 10h3"],
  ],
];
/** @type {Record<string, string>} */
const SIGNS = {
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  Escape: "Esc",
  Backspace: "⌫",
  Delete: "Del",
};
const IS_APPLE = /Mac|iP/.test(navigator.platform);

/** @param {string} key */
export const keyCap = (key) =>
  h(
    "kbd",
    {},
    key
      .replace(/\w+/g, (word) => SIGNS[word] ?? word)
      .replace("Shift+", "⇧")
      .replace("Ctrl+", IS_APPLE ? "⌘" : "Ctrl+"),
  );

export function openTools() {
  fill(byId("tools"), ...GROUPS.map((group) => h("div", {}, ...group.map(toolButton))));
  let shown = "";
  watch(["tool", "selection", "data", "view"], () => {
    const next = h("div", {}, ...hint());
    // Others' edits come many times a second, and must not pull a button from under the pointer.
    if (shown === (shown = next.textContent ?? "") && state.tool === hinted) return;
    hinted = state.tool;
    fill(byId("hint"), ...next.childNodes);
    byId("hint").classList.toggle("active", Boolean(state.tool));
  });
}

/** @type {typeof state.tool} */
let hinted = null;

/** @param {string[]} description */
function toolButton([label, key, tool, outline]) {
  const command = /** @type {import("../actions/commands.js").Command} */ (commandFor(key));
  const [svg, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.appendChild(path).setAttribute("d", outline);
  const properties = { ariaLabel: label, title: `${command.does} (${key})`, onclick: () => perform(command) };
  const made = h("button", properties, svg, h("span", {}, label), key.length === 1 && h("small", {}, key));
  watch(["tool", "selection", "data"], () => {
    made.classList.toggle("idle", !isPossible(command));
    if (tool) made.ariaPressed = String(state.tool?.name === tool);
  });
  return made;
}

/** @returns {import("../dom.js").Child[]} */
function hint() {
  const { tool } = state;
  const point = selected();
  /** @param {...(Node | string)} parts */
  const text = (...parts) => h("p", {}, ...parts);
  if (tool) {
    const choices = (tool.choices?.() ?? []).map(([label, action]) => button(label, action));
    const finish =
      tool.finish && h("button", { className: "primary", onclick: tool.finish }, "Finish ", keyCap("Enter"));
    return [
      text(tool.hint()),
      ...choices,
      finish,
      h("button", { onclick: () => takeUp(null) }, "Cancel ", keyCap("Escape")),
    ];
  }
  if (state.hidden) return [text("The tracing is hidden. ", keyCap("H"), " shows it.")];
  if (!point)
    return [
      text(
        "Click a profile to start a cell, or a point to go on from it. ",
        keyCap("L"),
        " finds a loose end.",
      ),
    ];
  const section = nextSection(point);
  const way = button(
    state.direction > 0 ? "Going forward →" : "← Going back",
    turnRound,
    "",
    "Turn round (T)",
  );
  const name = h("b", {}, point.kind === "cell" ? labelOf(point.id) : partnersOf(point));
  if (!section)
    return [
      text(name, " is selected. ", keyCap("Q"), " goes to it, and ", keyCap("Escape"), " lets go."),
      way,
    ];
  if (point.kind !== "cell")
    return [text(name, ": ", keyCap("C"), ` carries it into section ${section.number}.`), way];
  if (continuation(point, section))
    return [text(name, " goes on. ", keyCap("Space"), " follows it, and a click starts a branch."), way];
  if (point.ending === "end") return [text(name, " ends here. ", keyCap("L"), " finds a loose end."), way];
  const offer = state.proposal?.guessed ? " for the same place as before." : " for the dashed ring.";
  return [text("Click ", name, ` in section ${section.number}, or press `, keyCap("Space"), offer), way];
}
