// Which points a pane shows.

import { continOf, nameOf, pointsAt, pointsIn, selected } from "../data/model.js";
import { state } from "../state.js";
import { apart, frame, showing, through } from "./geometry.js";

/** @import { Point, Section, Xy } from "../types.js" */

const REACH = 11;

/** The points that pass the filter and are in the pane, with their places in it. @param {Section} section */
export function inSight(section) {
  if (state.hidden) return [];
  const [matrix, passes] = [showing(section), filter()];
  return pointsIn(section.id).flatMap((point) => {
    const at = through(matrix, state.dragged?.id === point.id ? state.dragged : point);
    const inside =
      Math.abs(at.x - frame.width / 2) < frame.width / 2 + 40 &&
      Math.abs(at.y - frame.height / 2) < frame.height / 2 + 40;
    return inside && passes(point) ? [{ point, at }] : [];
  });
}

/** @returns {(point: Point) => boolean} */
function filter() {
  const chosen = selected();
  const words = state.filter
    .toLowerCase()
    .split(/\s*,\s*/)
    .filter(Boolean);
  /** @param {Point} point */
  const cells = (point) =>
    (point.kind === "cell" ? [point] : pointsAt([point.pre, ...point.post])).map(continOf);
  const own = chosen ? cells(chosen).map(nameOf) : [];
  return (point) => {
    if (point === chosen) return true;
    if (state.show === "mine" && point.author !== state.person) return false;
    if (state.show === "unreviewed" && point.reviewed) return false;
    if (state.show === "uncertain" && point.certain) return false;
    if (state.show === "selected" && !state.tool && !cells(point).some((cell) => own.includes(nameOf(cell))))
      return false;
    const names = words.length
      ? cells(point).map((cell) => `${nameOf(cell)} ${cell.type ?? ""}`.toLowerCase())
      : [];
    return (
      !words.length ||
      words.some((word) => word === String(point.id) || names.some((name) => name.includes(word)))
    );
  };
}

/** @param {Section} section @param {Xy} at in the pane */
export function pointUnder(section, at) {
  const near = inSight(section).filter((each) => apart(each.at, at) <= REACH);
  return near.sort((one, other) => apart(one.at, at) - apart(other.at, at))[0]?.point;
}
