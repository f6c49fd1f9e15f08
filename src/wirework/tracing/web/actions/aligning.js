// Adjust a section's alignment by hand, with its neighbour showing through it.

import { copy } from "../data/copy.js";
import { send } from "../data/outbox.js";
import { changed, state, takeUp } from "../state.js";
import { aim, stepOf } from "../viewer/geometry.js";

export function startAligning() {
  const { x, y } = state.camera;
  const seen = copy.revision;
  const shift = {
    section: state.sections[state.index].id,
    dx: 0,
    dy: 0,
    degrees: 0,
    about: [x, y],
    onward: true,
  };
  const toggle = () => {
    shift.onward = !shift.onward;
    changed("tool", "view");
  };
  takeUp({
    name: "align",
    shift,
    hint: () =>
      "Drag the middle section onto its neighbour; [ and ] turn it. " +
      `${Math.round(shift.dx)}, ${Math.round(shift.dy)} px, ${shift.degrees.toFixed(2)}°`,
    choices: () => [[shift.onward ? "Later sections follow" : "This section alone", toggle]],
    finish() {
      takeUp(null);
      if (shift.dx || shift.dy || shift.degrees) send({ op: "align", ...shift }, seen);
    },
  });
}

/** Whether a section is being aligned, and so took the step. @param {number} across @param {number} down */
export function nudge(across, down) {
  const shift = state.tool?.shift;
  if (!shift) return false;
  const { x, y } = stepOf(across, down);
  Object.assign(shift, { dx: shift.dx + x, dy: shift.dy + y });
  changed("tool", "view");
  return true;
}

/** The section that is being aligned, or else the view. @param {number} way 1 or -1 */
export function turn(way) {
  const shift = state.tool?.shift;
  if (!shift) return aim({ degrees: state.camera.degrees + 5 * way });
  shift.degrees += way / 4;
  changed("tool", "view");
}
