// Every key, in one table, from which the tool bar and the help are made too.

import { selected } from "../data/model.js";
import { say } from "../dialogs.js";
import { byId, inputById } from "../dom.js";
import { changed, prefer, settings, state, takeUp } from "../state.js";
import { aim, pan, zoomBy } from "../viewer/geometry.js";
import { fit } from "../viewer/panes.js";
import { nudge, startAligning, turn } from "./aligning.js";
import { goTo, nextLooseEnd, select, step, turnRound, walk } from "./moving.js";
import { shareLink } from "./place.js";
import { carry, startOpinion, startPartners, startSynapse } from "./synapses.js";
import { change, goOn, redo, remove, startBranch, startCut, startLink, undo } from "./tracing.js";

/**
 * @import { Point } from "../types.js"
 * @typedef {object} Command
 * @property {string[]} keys
 * @property {string} does
 * @property {() => unknown} run
 * @property {"point" | "cell" | "mark"} [needs] what must be selected
 * @property {boolean} [repeats] while its key is held
 */

const LACKING = {
  point: "Select a point first.",
  cell: "Select a cell's point first.",
  mark: "Select a synapse first.",
};

/** @param {string} keys @param {string} does @param {() => unknown} run @returns {Command} */
const once = (keys, does, run) => ({ keys: keys.split(" "), does, run });

/** @type {typeof once} */
const held = (keys, does, run) => ({ ...once(keys, does, run), repeats: true });

/** @param {"point" | "cell" | "mark"} needs @param {string} keys @param {string} does @param {(point: Point) => unknown} run */
const on = (needs, keys, does, run) => ({
  ...once(keys, does, () => run(/** @type {Point} */ (selected()))),
  needs,
});

/** @param {"chemical" | "electrical"} kind */
const marking = (kind) => () =>
  state.tool?.name !== kind ? startSynapse(kind) : state.tool.finish ? state.tool.finish() : takeUp(null);

/** @param {number} way */
const walking = (way) => () => walk(way * state.direction) || say("Nothing is linked that way.");

/** @type {Record<string, Command[]>} */
export const COMMANDS = {
  Trace: [
    once("Space", "Accept the proposal, or follow the cell", () =>
      state.tool ? state.tool.finish?.() : goOn(),
    ),
    once("T", "Turn round, to trace the other way", turnRound),
    on("cell", "B", "Start a side branch, to come back to", startBranch),
    on("point", "J", "Join to another point", startLink),
    on("point", "X", "Cut a link", startCut),
    on("point", "Delete Backspace", "Delete the point", remove),
    on("cell", "N", "Name the cell", () => inputById("name").select()),
    on("cell", "E", "The cell ends here", (point) =>
      change(point, { ending: point.ending === "end" ? null : "end" }),
    ),
    on("point", "U", "Uncertain", (point) => change(point, { certain: !point.certain })),
    on("point", "R", "Reviewed", (point) => change(point, { reviewed: !point.reviewed })),
    once("Ctrl+Z", "Undo your last edit", undo),
    once("Ctrl+Shift+Z Ctrl+Y", "Redo", redo),
    once("Escape", "Give up, or deselect", () => (state.tool ? takeUp(null) : select(null))),
  ],
  Synapses: [
    once("S", "Mark a chemical synapse", marking("chemical")),
    once("G", "Mark a gap junction", marking("electrical")),
    once("Enter", "Finish", () => state.tool?.finish?.()),
    on("mark", "C", "Carry it into the next section", carry),
    on("mark", "P", "Change its partners", startPartners),
    on("mark", "O", "Give a second opinion", startOpinion),
  ],
  Go: [
    held("ArrowRight D", "Next section", () => nudge(1, 0) || step(1)),
    held("ArrowLeft A", "Previous section", () => nudge(-1, 0) || step(-1)),
    held("Shift+ArrowRight Shift+D", "Ten on", () => nudge(10, 0) || step(10)),
    held("Shift+ArrowLeft Shift+A", "Ten back", () => nudge(-10, 0) || step(-10)),
    { ...on("point", "W", "Walk along the cell", walking(1)), repeats: true },
    { ...on("point", "Shift+W", "Walk back", walking(-1)), repeats: true },
    on("point", "Q", "To the selected point", (point) => goTo(point.id)),
    once("L", "To the next loose end", nextLooseEnd),
    once("F /", "Find a cell, point or section", () => inputById("find").select()),
    once("K", "Copy a link to this place", shareLink),
  ],
  View: [
    held("+ =", "Zoom in", () => zoomBy(Math.SQRT2)),
    held("-", "Zoom out", () => zoomBy(Math.SQRT1_2)),
    held("ArrowUp", "Pan up", () => nudge(0, -1) || pan(0, 60)),
    held("ArrowDown", "Pan down", () => nudge(0, 1) || pan(0, -60)),
    held("]", "Rotate clockwise", () => turn(1)),
    held("[", "Rotate back", () => turn(-1)),
    once("0", "Show the whole section, as it is", () => {
      aim({ degrees: 0 });
      prefer({ brightness: 100, contrast: 100 });
      fit();
    }),
    once("V", "One section, or three", () => prefer({ panes: 4 - settings.panes })),
    once("H", "Hide or show the tracing", () => {
      state.hidden = !state.hidden;
      changed("view", "tool");
    }),
    once("M", "Move the section into alignment", startAligning),
    once("?", "Show these keys", () => byId("help").click()),
  ],
};

/** @param {string} key */
export const commandFor = (key) =>
  Object.values(COMMANDS)
    .flat()
    .find((command) => command.keys.includes(key));

/** @param {Command} command */
export function isPossible({ needs }) {
  const kind = selected()?.kind;
  return !needs || (kind !== undefined && (needs === "point" || (needs === "cell") === (kind === "cell")));
}

/** @param {Command} command */
export function perform(command) {
  if (command.needs && !isPossible(command)) say(LACKING[command.needs]);
  else command.run();
}

export function listenToKeys() {
  addEventListener("keydown", (event) => {
    const target = /** @type {HTMLElement} */ (event.target);
    if (document.querySelector("dialog[open]") || event.defaultPrevented) return;
    if (target.matches("input, textarea, select")) {
      if (event.key === "Escape" || (event.key === "Enter" && target.matches("input"))) target.blur();
      return;
    }
    if (target.matches("button, summary, tr") && [" ", "Enter"].includes(event.key)) return;
    const command = commandFor(spelling(event));
    if (!command) return;
    event.preventDefault();
    if (command.repeats || !event.repeat) perform(command);
  });
  // A control that was clicked lets go of the keyboard, so that Space goes on tracing.
  addEventListener("click", (event) => {
    const active = /** @type {HTMLElement | null} */ (document.activeElement);
    const isControl = active?.matches("button, summary, tr, [type=range]");
    if (event.detail && isControl && !active?.closest("dialog")) active?.blur();
  });
  let byPointer = false;
  for (const name of ["pointerdown", "keydown"])
    addEventListener(name, () => (byPointer = name === "pointerdown"), true);
  addEventListener(
    "change",
    ({ target }) =>
      byPointer &&
      target instanceof HTMLElement &&
      target.matches("select, [type=checkbox], [type=color]") &&
      target.blur(),
  );
}

/** @param {KeyboardEvent} event */
function spelling(event) {
  // On a keyboard without Latin letters, a key goes by its place.
  const typed =
    /^\p{L}$/u.test(event.key) && !/^[a-z]$/i.test(event.key) ? event.code.replace("Key", "") : event.key;
  const key = typed === " " ? "Space" : typed.length === 1 ? typed.toUpperCase() : typed;
  if (!/^[A-Z]/.test(key)) return (event.ctrlKey && !event.altKey) || event.metaKey ? "" : key; // signs may need Shift or AltGr
  return `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.altKey ? "Alt+" : ""}${event.shiftKey ? "Shift+" : ""}${key}`;
}
