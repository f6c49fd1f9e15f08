// Draw the tracing over a section. Shape tells the kinds apart, so that colour never has to.

import { colourOf, continOf, isNamed, nameOf, pointAt, pointsAt, pointsIn, selected } from "../data/model.js";
import { indexOf, sectionOf, settings, state } from "../state.js";
import { aligned, apart, frame, showing, through, viewing } from "./geometry.js";

/**
 * @import { Point, Ref, Section, Xy } from "../types.js"
 * @typedef {CanvasRenderingContext2D} Pen
 */

const [INK, WHITE] = ["#0b0d10", "#ffffff"];
/** @type {Record<string, string>} */
export const KIND_COLOURS = { chemical: "#ff7a45", electrical: "#2fd1a2", untyped: "#c8ccd2" };
const REACH = 11;
const MOST_LABELS = 120;

/** The points that pass the filter and are in the pane, with their places in it. @param {Section} section */
function inSight(section) {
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

/** @param {Pen} pen @param {Section} section */
export function drawMarks(pen, section) {
  if (state.hidden) return;
  const [shown, chosen, matrix] = [inSight(section), selected(), showing(section)];
  const own = chosen && continOf(chosen).id;
  pen.font = "600 12px system-ui, sans-serif";
  pen.lineJoin = pen.lineCap = "round";
  for (const { point, at } of shown) {
    const isOwn = continOf(point).id === own;
    for (const other of pointsAt(point.links)) {
      if (other.section === section.id) line(pen, at, place(other), colour(point));
      else if (isOwn && point === chosen) line(pen, at, place(other), colour(point), [2, 5]);
    }
    if (point.kind !== "cell") drawPartners(pen, at, point, point === chosen);
  }
  for (const { point, at } of shown) {
    const isOwn = continOf(point).id === own;
    if (shown.length <= MOST_LABELS || isOwn)
      write(pen, label(point), at.x + (point === chosen ? 16 : 11), at.y - 6, colour(point));
  }
  if (
    chosen &&
    chosen.section !== section.id &&
    Math.abs(indexOf(chosen.section) - indexOf(section.id)) <= 3
  ) {
    drawCross(pen, place(chosen), colour(chosen));
  }
  for (const { point, at } of shown) {
    const isOwn = continOf(point).id === own;
    drawPoint(pen, point, at, isOwn ? 6.5 : 5);
    if (point === chosen) ring(pen, at, 12, WHITE);
    const people = state.people.filter(([name, id]) => id === point.id && name !== state.person);
    if (people.length) ring(pen, at, 15, WHITE, [1, 5]);
    if (people.length) write(pen, people.map(([name]) => name).join(", "), at.x + 15, at.y + 22, WHITE);
  }
  if (state.proposal?.section === section.id && !state.tool)
    ring(pen, through(matrix, state.proposal), 9, WHITE, [3, 4]);
  const draft = state.tool?.mark;
  if (draft?.section === section.id) {
    const at = through(matrix, draft);
    drawPartners(pen, at, draft, true);
    outline(pen, draft.kind, at, 7);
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

/** @param {Point} point */
function label(point) {
  if (settings.labels === "none") return "";
  const named = point.kind === "cell" && isNamed(continOf(point));
  const name =
    settings.labels === "ids"
      ? typeof point.id === "number"
        ? point.id
        : ""
      : named
        ? nameOf(continOf(point)).slice(0, 30)
        : "";
  const notes = [
    point.certain ? "" : "?",
    point.reviewed ? "✓" : "",
    point.ending ? `(${point.ending})` : "",
  ];
  return [name, ...notes].filter(Boolean).join(" ");
}

/** @param {Pen} pen @param {Point} point @param {Xy} at @param {number} size */
function drawPoint(pen, point, at, size) {
  if (point.cell_body) ring(pen, at, size + 3.5, colour(point));
  outline(pen, point.kind, at, size);
  if (!point.certain) return stroke(pen, colour(point));
  Object.assign(pen, { fillStyle: colour(point), strokeStyle: INK, lineWidth: 3 });
  pen.stroke();
  pen.fill();
}

/** @param {Pen} pen @param {string} kind @param {Xy} at @param {number} size */
function outline(pen, kind, { x, y }, size) {
  pen.beginPath();
  if (kind === "cell") pen.arc(x, y, size, 0, 2 * Math.PI);
  else if (kind === "electrical") pen.rect(x - size, y - size, 2 * size, 2 * size);
  else {
    const sides = kind === "chemical" ? 3 : 4;
    for (let n = 0; n < sides; n++) {
      pen.lineTo(
        x + 1.5 * size * Math.sin((2 * Math.PI * n) / sides),
        y - 1.5 * size * Math.cos((2 * Math.PI * n) / sides),
      );
    }
  }
  pen.closePath();
}

/** @param {Pen} pen @param {Xy} at @param {{kind: string, pre: Ref | null, post: Ref[]}} mark @param {boolean} bold */
function drawPartners(pen, at, mark, bold) {
  const [tint, pre] = [KIND_COLOURS[mark.kind], pointAt(mark.pre)];
  pen.globalAlpha = bold ? 1 : 0.75;
  if (pre) line(pen, place(pre), at, tint);
  for (const post of pointsAt(mark.post)) {
    const end = place(post);
    const angle = Math.atan2(end.y - at.y, end.x - at.x);
    /** @param {number} length @param {number} turn */
    const back = (length, turn) => ({
      x: end.x - length * Math.cos(angle + turn),
      y: end.y - length * Math.sin(angle + turn),
    });
    if (mark.kind === "chemical" && apart(at, end) > 24)
      path(
        pen,
        [
          [at, back(9, 0)],
          [back(17, -0.3), back(9, 0), back(17, 0.3)],
        ],
        tint,
      );
    else line(pen, at, end, tint);
  }
  pen.globalAlpha = 1;
}

/** Where the selected point lies, seen from another section. @param {Pen} pen @param {Xy} at @param {string} tint */
function drawCross(pen, { x, y }, tint) {
  path(
    pen,
    [
      [
        { x: x - 4, y },
        { x: x + 4, y },
      ],
      [
        { x, y: y - 4 },
        { x, y: y + 4 },
      ],
    ],
    tint,
  );
}

/** @param {Pen} pen @param {Xy} from @param {Xy} to @param {string} tint @param {number[]} [dashes] */
const line = (pen, from, to, tint, dashes) => path(pen, [[from, to]], tint, dashes);

/** @param {Pen} pen @param {Xy[][]} runs @param {string} tint @param {number[]} [dashes] */
function path(pen, runs, tint, dashes) {
  pen.beginPath();
  for (const run of runs) run.forEach(({ x, y }, n) => (n ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  stroke(pen, tint, dashes);
}

/** @param {Pen} pen @param {Xy} at @param {number} radius @param {string} tint @param {number[]} [dashes] */
function ring(pen, at, radius, tint, dashes) {
  outline(pen, "cell", at, radius);
  stroke(pen, tint, dashes);
}

/** With a dark edge, to show on any grey. @param {Pen} pen @param {string} tint @param {number[]} [dashes] */
function stroke(pen, tint, dashes = []) {
  Object.assign(pen, { strokeStyle: INK, lineWidth: 4 }).stroke();
  pen.setLineDash(dashes);
  Object.assign(pen, { strokeStyle: tint, lineWidth: 2 }).stroke();
  pen.setLineDash([]);
}

/** @param {Pen} pen @param {string} text @param {number} x @param {number} y @param {string} tint */
function write(pen, text, x, y, tint) {
  if (!text) return;
  Object.assign(pen, { strokeStyle: INK, lineWidth: 3.5, fillStyle: tint });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}
