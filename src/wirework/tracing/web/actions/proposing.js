// Where the selected profile may lie in the next section.

import { get } from "../data/api.js";
import { pointsAt, selected } from "../data/model.js";
import { changed, indexOf, state, watch } from "../state.js";
import { aligned, aligning, through } from "../viewer/geometry.js";

/** @import { Point, Section } from "../types.js" */

export const FURTHEST = 3; // sections, to pass over a torn or folded one

let asked = "";
/** @type {Promise<unknown>} */
let answer = Promise.resolve();

/** The middle section; or the next, while the point is in the middle one. @param {Point} point @returns {Section | undefined} */
export function nextSection(point) {
  const away = Math.abs(indexOf(point.section) - state.index);
  return away > FURTHEST ? undefined : state.sections[state.index + (away ? 0 : state.direction)];
}

/** The linked point that it has there already. @param {Point} point @param {Section} section */
export const continuation = (point, section) =>
  pointsAt(point.links).find((other) => other.section === section.id);

export function keepProposing() {
  watch(["selection", "view", "data"], refresh);
}

/** The one for what is selected now, once it has come. */
export async function proposal() {
  refresh();
  const question = asked;
  await answer;
  return question === asked ? state.proposal : null;
}

function refresh() {
  const point = selected();
  const section = point && nextSection(point);
  const isOpen = point && section && !continuation(point, section) && point.ending !== "end";
  const question = isOpen ? [point.section, point.x, point.y, section.id, section.alignment].join() : "";
  if (question === asked) return;
  asked = question;
  state.proposal = null;
  changed("view", "tool");
  if (!isOpen) return;
  const same = { ...through(aligning(section).inverse(), aligned(point)), guessed: true };
  answer = get("proposal", {
    section: point.section,
    x: point.x,
    y: point.y,
    to: section.id,
    centre: point.kind === "cell",
  })
    .then(
      (place) => ({ ...place, guessed: false }),
      () => same,
    )
    .then((place) => {
      if (question !== asked) return;
      state.proposal = { ...place, section: section.id };
      changed("view", "tool");
    });
}
