// Keep a panel in step with the project, without asking more of the server than a person can read.

import { Refusal } from "../data/api.js";
import { copy } from "../data/copy.js";
import { continOf, nameOf, pointAt, selected } from "../data/model.js";
import { pause } from "../dom.js";
import { state, watch } from "../state.js";

const RETRY_MS = 1000;

/** A crowd shares the server, so each page rests longer in one. @param {number} workMs */
function restAfter(workMs) {
  const people = state.people.length;
  return Math.min(Math.max(500 + 100 * people, (10 + 5 * people) * workMs), 30_000);
}

/**
 * A new question is asked at once. The same one is asked again after an edit, but the more slowly the
 * longer it took to answer.
 * @template Question
 * @param {() => Question | undefined} question nothing, while the panel is out of sight
 * @param {(question: Question) => Promise<any>} ask
 * @param {(answer: any, question: Question) => void} draw
 * @param {() => number} [latest] the last revision that could have changed the answer
 * @returns {() => void} to be called when the panel's own options have changed
 */
export function follow(question, ask, draw, latest = () => copy.revision) {
  let [asked, revision, shown, isBusy, restUntil, timer] = ["", -1, "", false, 0, 0];
  const refresh = async () => {
    const now = question();
    const key = JSON.stringify(now);
    if (now === undefined || isBusy || (key === asked && revision === latest())) return;
    clearTimeout(timer);
    if (key === asked && performance.now() < restUntil)
      return void (timer = setTimeout(refresh, restUntil - performance.now()));
    [asked, revision, isBusy] = [key, latest(), true];
    const started = performance.now();
    try {
      const answer = await ask(now);
      if (shown !== (shown = key + JSON.stringify(answer))) draw(answer, now);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      revision = -1;
      await pause(RETRY_MS);
    } finally {
      isBusy = false;
    }
    restUntil = performance.now() + (revision < 0 ? 0 : restAfter(performance.now() - started));
    refresh();
  };
  watch(["revision", "selection", "settings", "data"], refresh);
  return refresh;
}

let last = "";

/** The cell that is selected, or was last. A visit to one of its synapses does not change it. */
export function cellInHand() {
  const point = selected();
  const own = point?.kind === "cell" ? point : last ? undefined : pointAt(point?.pre);
  const saved = own && copy.contins.get(continOf(own).id);
  return (last = saved ? nameOf(saved) : last);
}
