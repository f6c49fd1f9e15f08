// Whether the work is saved, and what was refused.

import { goTo, show } from "../actions/moving.js";
import { discard, insist, outbox } from "../data/outbox.js";
import { button, byId, counted, fill, h } from "../dom.js";
import { indexOf, state, watch } from "../state.js";
import { aim, aligned } from "../viewer/geometry.js";

/** @import { Deed, Gesture } from "../types.js" */

const MOST_CARDS = 3;
/** @type {Record<Deed["op"], string>} */
const DEEDS = {
  add: "new point",
  change: "change to a point",
  name: "change to a cell",
  delete: "deletion",
  link: "link",
  cut: "cut",
  partners: "change of partners",
  opinion: "opinion",
  withdraw: "withdrawal",
  align: "alignment",
  undo: "undo",
  redo: "redo",
};
/** In place of the store's words, which are for programmers. @type {Record<string, string>} */
const REASONS = {
  keep: "It would merge two named cells. The name of the first would be kept.",
  detach: "The point is a partner in a synapse, and would be taken out of it.",
};

export function openSaving() {
  let shown = "";
  watch(["saving"], () => {
    const [level, text] = summary();
    Object.assign(byId("saving"), { className: level, textContent: text, title: outbox.trouble });
    if (shown === (shown = outbox.refused.map(({ order }) => order).join())) return;
    const hidden = outbox.refused.length - MOST_CARDS;
    fill(
      byId("refused"),
      ...outbox.refused.slice(0, MOST_CARDS).map(card),
      hidden > 0 && h("div", "card", `And ${hidden} more.`),
    );
  });
}

function summary() {
  const { waiting, refused, trouble, unkept } = outbox;
  const isAway = trouble || !state.connected;
  if (isAway && unkept.size)
    return ["bad", `Offline: ${counted(waiting.length, "edit")} unsaved. Keep this tab open`];
  if (isAway && waiting.length) return ["away", `Offline: ${counted(waiting.length, "edit")} kept here`];
  if (refused.length) return ["bad", `${counted(refused.length, "edit")} not saved`];
  if (waiting.length) return ["busy", "Saving"];
  return state.connected ? ["good", "Saved"] : ["away", "Offline: all saved"];
}

/** @param {Gesture} gesture */
function card(gesture) {
  const { do: deed, refusal = { kind: "", message: "" } } = gesture;
  const isUndo = deed.op === "undo" || deed.op === "redo";
  const reason =
    REASONS[refusal.kind] ?? refusal.message.replace(/ at \d{4}-\S+Z/, "").replace(/ Look at it again.*/, "");
  return h(
    "div",
    "card",
    h("b", {}, `Your ${DEEDS[deed.op]} was not saved`),
    h("p", {}, reason, deed.op === "undo" && " In History you can undo an earlier edit."),
    h(
      "div",
      "answers",
      !isUndo && button("Show", () => showPlace(deed)),
      button(isUndo ? "Close" : "Discard", () => discard(gesture)),
      !isUndo && refusal.kind !== "invalid" && button("Do it anyway", () => insist(gesture), "primary"),
    ),
  );
}

/** @param {Deed} deed */
function showPlace(deed) {
  if ("point" in deed) goTo(deed.point);
  if ("section" in deed && indexOf(deed.section) >= 0) {
    show(indexOf(deed.section));
    if (deed.op === "add") aim(aligned(deed));
  }
}
