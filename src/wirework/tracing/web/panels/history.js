// Who did what, and how many points an hour.

import { goTo } from "../actions/moving.js";
import { get } from "../data/api.js";
import { selected } from "../data/model.js";
import { send } from "../data/outbox.js";
import { button, choice, empty, fill, h, row, table } from "../dom.js";
import { state } from "../state.js";
import { follow } from "./following.js";

/**
 * @import { Entry } from "../types.js"
 * @typedef {[person: string, hour: string, points: number]} Activity
 */

const PAGE = 100;
const HOUR_MS = 3_600_000;

/** @type {import("./dock.js").View} */
export function historyView(body, isOpen) {
  /** @type {number | null} */
  let before = null;
  /** @param {number | null} revision */
  const turnTo = (revision) => {
    before = revision;
    refresh();
  };
  const scope = choice(
    "Whose history",
    [
      ["", "Everyone"],
      ["mine", "My edits"],
      ["point", "The selected point"],
    ],
    "",
    () => turnTo(null),
  );
  const [log, pace] = [h("div"), h("div")];
  fill(body, h("div", "halves", log, pace));
  const refresh = follow(
    () => {
      const id = selected()?.id;
      const point = scope.value === "point" ? (typeof id === "number" ? id : 0) : null;
      return isOpen() ? { before, point, author: scope.value === "mine" ? state.person : null } : undefined;
    },
    (query) => get("history", query),
    (/** @type {Entry[]} */ entries) =>
      fill(
        log,
        before !== null && button("Back to the newest", () => turnTo(null), "quiet"),
        entries.length ? table(["When", "Who", "What", ""], entries.map(line)) : empty("No edits."),
        entries.length === PAGE && button("Older", () => turnTo(entries[PAGE - 1].revision), "quiet"),
      ),
  );
  follow(
    () => isOpen() || undefined,
    () => get("activity"),
    (activity) =>
      fill(pace, table(["Points by", "This hour", "Per hour", "Last 24 hours"], people(activity))),
  );
  return [scope];
}

/** @param {Entry} entry */
function line({ revision, author, time, action, summary, undone, point }) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  const when = date.toLocaleString(
    [],
    isToday ? { timeStyle: "medium" } : { dateStyle: "medium", timeStyle: "short" },
  );
  const what = h(
    undone ? "s" : "span",
    { title: `Revision ${revision}` },
    action === "edit" ? summary : `${action}: ${summary}`,
  );
  const undo =
    action === "edit" &&
    !undone &&
    author === state.person &&
    button("Undo", () => send({ op: "undo", revision }), "quiet");
  return row([when, author, what, undo], point === null ? undefined : () => goTo(point));
}

/** "Per hour" is the mean of the hours in which the person added any. @param {Activity[]} activity */
function people(activity) {
  const now = Math.floor(Date.now() / HOUR_MS);
  return [...new Set(activity.map(([person]) => person))].map((person) => {
    const hours = new Map(
      activity
        .filter(([who]) => who === person)
        .map(([, hour, points]) => [now - Date.parse(hour) / HOUR_MS, points]),
    );
    const [mean, most] = [
      [...hours.values()].reduce((sum, points) => sum + points) / hours.size,
      Math.max(...hours.values()),
    ];
    const bars = Array.from({ length: 24 }, (_, n) => {
      const points = hours.get(23 - n) ?? 0;
      const bar = h("i", { title: `${points} points` });
      bar.style.height = `${(100 * points) / most}%`;
      return bar;
    });
    return row([
      h("b", {}, person),
      String(hours.get(0) ?? 0),
      String(Math.round(mean)),
      h("div", "bars", ...bars),
    ]);
  });
}
