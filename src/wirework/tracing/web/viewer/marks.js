// Draw the tracing over a section. Shape tells the kinds apart, so that colour never has to.

import { colourOf, continOf, pointAt, pointsAt, selected } from "../data/model.js";
import { indexOf, sectionOf, state } from "../state.js";
import { aligned, apart, showing, through, viewing } from "./geometry.js";
import { drawLabels } from "./labels.js";
import { arrow, cross, INK, line, outline, ring, stroke, WHITE, write } from "./pen.js";
import { inSight } from "./sight.js";

/**
 * @import { Point, Ref, Section, Xy } from "../types.js"
 * @import { Pen } from "./pen.js"
 */

/** @type {Record<string, string>} */
export const KIND_COLOURS = { chemical: "#ff7a45", electrical: "#2fd1a2", untyped: "#c8ccd2" };

/** @param {Pen} pen @param {Section} section */
export function drawMarks(pen, section) {
  if (state.hidden) return;
  const [chosen, matrix] = [selected(), showing(section)];
  const own = chosen && continOf(chosen).id;
  const shown = inSight(section).map(({ point, at }) => ({
    point,
    at,
    tint: colour(point),
    size: continOf(point).id === own ? 6.5 : 5,
  }));
  pen.font = "600 12px system-ui, sans-serif";
  pen.lineJoin = pen.lineCap = "round";
  for (const { point, at, tint } of shown) {
    for (const other of pointsAt(point.links)) {
      if (other.section === section.id) line(pen, at, place(other), tint);
      else if (point === chosen) line(pen, at, place(other), tint, [2, 5]);
    }
    if (point.kind !== "cell") drawPartners(pen, at, point, point === chosen);
  }
  drawLabels(pen, shown);
  const away = chosen ? Math.abs(indexOf(chosen.section) - indexOf(section.id)) : 0;
  if (chosen && away > 0 && away <= 3) cross(pen, place(chosen), colour(chosen));
  for (const { point, at, tint, size } of shown) {
    drawPoint(pen, point, at, size, tint);
    if (point === chosen) ring(pen, at, 12, WHITE);
    const people = state.people.filter(([name, id]) => id === point.id && name !== state.person);
    if (!people.length) continue;
    ring(pen, at, 15, WHITE, [1, 5]);
    write(pen, people.map(([name]) => name).join(", "), at.x + 15, at.y + 22, WHITE);
  }
  const { proposal, tool } = state;
  if (proposal?.section === section.id && !tool) ring(pen, through(matrix, proposal), 9, WHITE, [3, 4]);
  if (tool?.mark?.section === section.id) {
    const at = through(matrix, tool.mark);
    drawPartners(pen, at, tool.mark, true);
    outline(pen, tool.mark.kind, at, 7);
    stroke(pen, WHITE);
  }
}

/** Where it falls in any pane. @param {Point} point */
function place(point) {
  const moved = state.dragged?.id === point.id ? { ...point, ...state.dragged } : point;
  return sectionOf(point) ? through(viewing(), aligned(moved)) : { x: NaN, y: NaN };
}

/** @param {Point} point */
const colour = (point) => KIND_COLOURS[point.kind] ?? colourOf(continOf(point));

/** @param {Pen} pen @param {Point} point @param {Xy} at @param {number} size @param {string} tint */
function drawPoint(pen, point, at, size, tint) {
  if (point.cell_body) ring(pen, at, size + 3.5, tint);
  outline(pen, point.kind, at, size);
  if (!point.certain) return stroke(pen, tint);
  Object.assign(pen, { fillStyle: tint, strokeStyle: INK, lineWidth: 3 });
  pen.stroke();
  pen.fill();
}

/** @param {Pen} pen @param {Xy} at @param {{kind: string, pre: Ref | null, post: Ref[]}} mark @param {boolean} bold */
function drawPartners(pen, at, mark, bold) {
  const [tint, pre] = [KIND_COLOURS[mark.kind], pointAt(mark.pre)];
  pen.globalAlpha = bold ? 1 : 0.75;
  if (pre) line(pen, place(pre), at, tint);
  for (const end of pointsAt(mark.post).map(place)) {
    (mark.kind === "chemical" && apart(at, end) > 24 ? arrow : line)(pen, at, end, tint);
  }
  pen.globalAlpha = 1;
}
