// Going to sections, points and cells.

import { get } from "../data/api.js";
import { copy, fetchAround, real } from "../data/copy.js";
import { labelOf, pointAt, pointsAt, selected } from "../data/model.js";
import { say } from "../dialogs.js";
import { counted } from "../dom.js";
import { changed, indexOf, settings, state, takeUp, watch } from "../state.js";
import { aim, aligned, keepInSight } from "../viewer/geometry.js";

/** @import { Point, Ref } from "../types.js" */

/** For each point added here, what it continued: an undo goes back there. @type {[Ref, Ref][]} */
export const trail = [];

/** @param {number} index */
export function show(index) {
  state.index = Math.min(Math.max(index, 0), state.sections.length - 1);
  if (state.tool?.shift && state.tool.shift.section !== state.sections[state.index].id) takeUp(null);
  changed("view");
}

/** @param {number} sections */
export const step = (sections) => show(state.index + sections);

/** @param {Ref | null} ref */
export function select(ref) {
  state.selected = ref;
  const point = selected();
  const [only, ...others] = pointsAt(point?.links ?? []);
  // From a tip, the way on is away from the rest of the cell.
  if (point && only && !others.length) head(only, point);
  changed("selection");
}

/** @param {{section: number}} from @param {{section: number}} to */
export function head(from, to) {
  state.direction = Math.sign(indexOf(to.section) - indexOf(from.section)) || state.direction;
}

export function turnRound() {
  const point = selected();
  state.direction *= -1;
  if (point && indexOf(point.section) !== state.index) show(indexOf(point.section) + state.direction);
  changed("selection", "view");
}

/** Show the section in which the next point belongs. @param {Point} point */
export function moveOn(point) {
  show(indexOf(point.section) + (settings.moveOn ? state.direction : 0));
  keepInSight(point);
}

/** @param {Ref | null} ref */
export async function goTo(ref) {
  const id = ref === null ? null : real(ref);
  if (typeof id === "number") await fetchAround(id).catch(() => {});
  const point = pointAt(id);
  if (!point)
    return say(
      state.connected ? "There is no such point, or it has been deleted." : "The server cannot be reached.",
    );
  takeUp(null);
  select(point.id);
  show(indexOf(point.section));
  aim(aligned(point));
}

/** @param {string} cell */
export async function goToCell(cell) {
  await goTo((await get("nearest", { cell, z: state.sections[state.index].number })).point);
}

export async function nextLooseEnd() {
  const id = selected()?.id;
  const { point, count } = await get("loose-end", { after: typeof id === "number" ? id : null });
  if (point === null) return say("No loose ends are left.");
  await goTo(point);
  say(`${labelOf(point)} has ${counted(count, "loose end")}. Trace on, or press E if it ends here.`);
}

/** Go to the linked point that lies ahead or behind. Whether there was one. @param {number} way 1 or -1 */
export function walk(way) {
  const point = selected();
  const next =
    point &&
    pointsAt(point.links).find((other) => (indexOf(other.section) - indexOf(point.section)) * way > 0);
  if (!next) return false;
  state.selected = next.id;
  changed("selection");
  show(indexOf(next.section));
  keepInSight(next);
  return true;
}

/** Keep the selected point's surroundings at hand, and step back if the point itself goes. */
export function tendSelection() {
  let [asked, regroupings] = ["", 0];
  /** @type {Ref[]} */
  const backedFrom = [];
  watch(["data", "selection"], () => {
    const point = selected();
    const ahead = backedFrom.at(-1);
    const redone = pointAt(ahead);
    if (redone) backedFrom.pop();
    if (point && redone?.links.includes(point.id)) {
      select(redone.id);
      return moveOn(redone);
    }
    if (!point && state.selected !== null) {
      const gone = real(state.selected);
      const before = pointAt(trail.filter(([added]) => real(added) === gone).at(-1)?.[1]);
      backedFrom.push(gone);
      state.selected = before?.id ?? null;
      changed("selection");
      if (before) moveOn(before);
    }
    if (typeof point?.id !== "number") return;
    const named = [point, ...point.opinions].flatMap(({ pre, post }) =>
      pre === null ? post : [pre, ...post],
    );
    const lacking = [...point.links, ...named].filter((ref) => !pointAt(ref));
    const question = `${point.id} ${lacking}`;
    if ((lacking.length && question !== asked) || regroupings !== copy.regroupings)
      fetchAround(point.id).catch(() => {});
    [asked, regroupings] = [question, copy.regroupings];
  });
}
