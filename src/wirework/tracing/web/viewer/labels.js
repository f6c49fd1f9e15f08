// Names beside the points, wherever they cover neither a point nor each other.

import { continOf, isNamed, nameOf } from "../data/model.js";
import { settings } from "../state.js";
import { write } from "./pen.js";

/** @import { Point, Xy } from "../types.js" */

const SQUARE = 8;
const MOST = 120;
const LONGEST = 30;

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {{point: Point, at: Xy, tint: string, size: number}[]} shown the larger are labelled first, and always
 */
export function drawLabels(pen, shown) {
  if (settings.labels === "none") return;
  const taken = new Set(shown.flatMap(({ at }) => squares(at.x - 3, at.y - 3, 6, 6)));
  const inOrder = [...shown].sort((one, other) => other.size - one.size);
  for (const { point, at, tint, size } of inOrder.filter((each) => shown.length <= MOST || each.size > 5)) {
    const text = label(point);
    if (!text) continue;
    const [width, gap] = [pen.measureText(text).width, size + 7];
    const corners = [at.x + gap, at.x - gap - width].flatMap((x) =>
      [at.y - 15, at.y + 5].map((y) => ({ x, y })),
    );
    const free = corners.find(({ x, y }) => !squares(x, y, width, 10).some((square) => taken.has(square)));
    const corner = free ?? (size > 5 ? corners[0] : undefined);
    if (!corner) continue;
    for (const square of squares(corner.x, corner.y, width, 10)) taken.add(square);
    write(pen, text, corner.x, corner.y + 10, tint);
  }
}

/** The squares of a coarse grid that a box touches. @param {number} x @param {number} y @param {number} width @param {number} height */
function squares(x, y, width, height) {
  const touched = [];
  for (let row = Math.floor(y / SQUARE); row * SQUARE < y + height; row++) {
    for (let column = Math.floor(x / SQUARE); column * SQUARE < x + width; column++)
      touched.push(row * 4096 + column);
  }
  return touched;
}

/** @param {Point} point */
function label(point) {
  const notes = [!point.certain && "?", point.reviewed && "✓", point.ending && `(${point.ending})`];
  return [title(point), ...notes].filter(Boolean).join(" ");
}

/** @param {Point} point */
function title(point) {
  if (settings.labels === "ids") return typeof point.id === "number" && String(point.id);
  return point.kind === "cell" && isNamed(continOf(point)) && nameOf(continOf(point)).slice(0, LONGEST);
}
