// Each edit is written to the browser's storage, and leaves it only when the server has answered.
// Its key lets the server tell a repeat, so sending it twice, or from two tabs, saves it once.

import { say } from "../dialogs.js";
import { changed, recall, remember, rememberedUnder, state } from "../state.js";
import { address, call, Refusal } from "./api.js";
import { copy, noteSaved, receive } from "./copy.js";

/** @import { Deed, Gesture } from "../types.js" */

const RETRY_MS = 2000;
const FINAL = ["stale", "keep", "detach", "invalid", "size"];
const MOST_FAILURES = 3;

export const outbox = {
  /** @type {Gesture[]} */
  waiting: [],
  /** @type {Gesture[]} */
  refused: [],
  /** Why the last attempt to send failed, if it did. */
  trouble: "",
  /** Those that the browser had no room for. @type {Set<string>} */
  unkept: new Set(),
};

let sending = false;
let failures = 0;
let lastOrder = 0;

const shelf = () =>
  `edits/${[state.project, state.identity, state.person].map(encodeURIComponent).join("/")}/`;

/** Take up what an earlier visit left unsent. */
export function openOutbox() {
  /** @type {Gesture[]} */
  const kept = rememberedUnder(shelf()).sort((a, b) => a.order - b.order);
  outbox.waiting = kept.filter((gesture) => !gesture.refusal);
  outbox.refused = kept.filter((gesture) => gesture.refusal);
  lastOrder = kept.at(-1)?.order ?? 0;
  addEventListener("beforeunload", (event) => {
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur(); // saves what is being typed
    if (outbox.waiting.length) event.preventDefault();
  });
  setInterval(flush, RETRY_MS);
  touch();
  flush();
}

/**
 * @param {Deed} deed
 * @param {number} [seen] the revision that was on screen when the gesture began
 * @returns {string} its key, which stands for the point that it adds
 */
export function send(deed, seen = copy.revision, key = newKey()) {
  lastOrder = Math.max(lastOrder + 1, Date.now());
  const gesture = { key, order: lastOrder, based_on: seen, do: deed };
  if (!remember(shelf() + key, gesture)) outbox.unkept.add(key);
  outbox.waiting.push(gesture);
  touch();
  flush();
  return key;
}

/** Make a refused edit after all, now that its author has seen why it was refused. @param {Gesture} gesture */
export function insist(gesture) {
  const deed = gesture.do;
  if (deed.op === "link" && gesture.refusal?.kind === "keep") deed.keep = deed.point;
  if (deed.op === "delete" && gesture.refusal?.kind === "detach") deed.detach = true;
  discard(gesture);
  send(deed, copy.revision, gesture.key);
}

/** @param {Gesture} gesture */
export function discard(gesture) {
  outbox.waiting = outbox.waiting.filter((other) => other !== gesture);
  outbox.refused = outbox.refused.filter((other) => other !== gesture);
  outbox.unkept.delete(gesture.key);
  remember(shelf() + gesture.key, null);
  touch();
}

/** The queue as it will be after its own undos and redos. */
export function replayed() {
  /** @type {Gesture[]} */
  const standing = [];
  /** @type {[Gesture, string][]} each with the key of its undo */
  let undone = [];
  for (const gesture of outbox.waiting) {
    const deed = gesture.do;
    if (deed.op === "undo") {
      if (deed.of && deed.of === standing.at(-1)?.key) undone.push([standing.splice(-1)[0], gesture.key]);
    } else if (deed.op === "redo") {
      if (deed.of && deed.of === undone.at(-1)?.[1]) standing.push(undone.splice(-1)[0][0]);
    } else {
      standing.push(gesture);
      undone = [];
    }
  }
  return { standing, lastUndo: undone.at(-1)?.[1] };
}

export async function flush() {
  if (sending) return;
  sending = true;
  try {
    while (outbox.waiting.length && (await deliver(outbox.waiting[0])));
  } finally {
    sending = false;
  }
}

/** Whether the next may follow. @param {Gesture} gesture */
async function deliver(gesture) {
  const { key, based_on } = gesture;
  const isUndo = gesture.do.op === "undo" || gesture.do.op === "redo";
  // An undo that found nothing to do leaves no key on the server, so one that another tab sent is not repeated.
  if (isUndo && !outbox.unkept.has(key) && !recall(shelf() + key)) {
    discard(gesture);
    return true;
  }
  const about = { author: state.person, project: state.identity, since: copy.revision };
  try {
    const answer = await call(address("edits"), { key, based_on, do: gesture.do, ...about });
    if (answer.entry) noteSaved(answer.entry);
    receive(answer.changes);
    discard(gesture);
    if (answer.note) say(answer.note);
    else if (isUndo && answer.entry)
      say(`${gesture.do.op === "undo" ? "Undone" : "Redone"}: ${answer.entry.summary}`);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (!FINAL.includes(error.kind) && !(error.kind === "failure" && ++failures >= MOST_FAILURES)) {
      outbox.trouble = error.message;
      changed("saving");
      return false;
    }
    discard(gesture);
    gesture.refusal = { kind: error.kind, message: error.message };
    outbox.refused.push(gesture);
    remember(shelf() + key, gesture);
  }
  failures = 0;
  outbox.trouble = "";
  return true;
}

function touch() {
  copy.version++;
  changed("data", "saving");
}

function newKey() {
  return [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");
}
