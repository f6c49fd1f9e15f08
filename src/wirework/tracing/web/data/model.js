// The project as its tracer sees it: what is saved, with what is still on its way laid over it.

import { state } from "../state.js";
import { copy, real, USUAL } from "./copy.js";
import { replayed } from "./outbox.js";

/** @import { Contin, Gesture, Point, Ref, Shift } from "../types.js" */

// Okabe and Ito's and Tol's, which stay apart for colour-blind eyes and stand out from grey.
export const PALETTE = [
  "#56b4e9",
  "#e69f00",
  "#2fd1a2",
  "#f0e442",
  "#f08fc4",
  "#9d9bff",
  "#99ddff",
  "#bbcc33",
];

let laid = blank(-1);

/** @param {number} version */
function blank(version) {
  return {
    version,
    /** Null for one that is deleted. @type {Map<Ref, Point | null>} */
    points: new Map(),
    /** @type {Map<Ref, Contin>} */
    contins: new Map(),
    /** @type {Map<Ref, Ref>} */
    merged: new Map(),
    /** @type {Shift[]} */
    shifts: [],
  };
}

function overlay() {
  if (laid.version !== copy.version) {
    laid = blank(copy.version);
    for (const gesture of replayed().standing) if (!copy.saved.has(gesture.key)) lay(gesture);
  }
  return laid;
}

/** @param {Ref | null | undefined} ref @returns {Point | undefined} */
export function pointAt(ref) {
  if (ref === null || ref === undefined) return undefined;
  const [id, { points }] = [real(ref), overlay()];
  return points.has(id) ? (points.get(id) ?? undefined) : copy.points.get(id);
}

export const selected = () => pointAt(state.selected);

export const unsavedShifts = () => overlay().shifts;

/** Those of them that are at hand. @param {(Ref | null)[]} refs */
export const pointsAt = (refs) => refs.flatMap((ref) => pointAt(ref) ?? []);

/** @param {number} section */
export function pointsIn(section) {
  const { points } = overlay();
  const found = [...(copy.bySection.get(section)?.values() ?? [])].filter((point) => !points.has(point.id));
  for (const point of points.values()) if (point?.section === section) found.push(point);
  return found;
}

/** @param {Point} point @returns {Contin} */
export function continOf(point) {
  const { merged, contins } = overlay();
  let id = point.contin;
  while (merged.has(id)) id = merged.get(id) ?? id;
  return contins.get(id) ?? copy.contins.get(id) ?? { id };
}

/** @param {Contin} contin */
export const nameOf = (contin) =>
  contin.name || (typeof contin.id === "number" ? `contin${contin.id}` : "new cell");

/** @param {Contin} contin */
export const isNamed = (contin) => !/^(contin\d+)?$/i.test(contin.name ?? "");

/** The name of a point's cell. @param {Ref | null} ref */
export function labelOf(ref) {
  const point = pointAt(ref);
  return point ? nameOf(continOf(point)) : "?";
}

/** @param {{kind: string | null, pre: Ref | null, post: Ref[]}} mark */
export const partnersOf = (mark) =>
  `${labelOf(mark.pre)} ${mark.kind === "electrical" ? "↔" : "→"} ${mark.post.map(labelOf).join(", ") || "?"}`;

/** Pieces of one name have one colour. @param {Contin} contin */
export function colourOf(contin) {
  if (/^#[0-9a-f]{6}$/i.test(contin.colour ?? "")) return contin.colour ?? "";
  const hash = [...nameOf(contin).toLowerCase()].reduce(
    (sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973,
    0,
  );
  return PALETTE[hash % PALETTE.length];
}

/** @param {Ref | null} ref @param {(point: Point) => Partial<Point>} change */
function amend(ref, change) {
  const point = pointAt(ref);
  if (point) laid.points.set(point.id, { ...point, ...change(point) });
}

/** @param {Ref} one @param {Ref} other @param {boolean} linked */
function setLink(one, other, linked) {
  for (const [from, to] of [
    [one, real(other)],
    [other, real(one)],
  ]) {
    amend(from, ({ links }) => ({ links: [...links.filter((id) => id !== to), ...(linked ? [to] : [])] }));
  }
}

/** What the server will make of it, as far as the page can tell. @param {Gesture} gesture */
function lay({ key, do: deed }) {
  if (deed.op === "align") laid.shifts.push(deed);
  if (deed.op === "add") {
    const { op, after, ...fields } = deed;
    laid.points.set(key, {
      ...USUAL,
      ...fields,
      id: key,
      contin: pointAt(after)?.contin ?? key,
      author: state.person,
    });
    if (after !== null) setLink(key, after, true);
  }
  const point = "point" in deed && pointAt(deed.point);
  if (!point) return;
  const scoring = "post" in deed ? { pre: deed.pre ?? null, post: deed.post ?? [] } : { pre: null, post: [] };
  if (deed.op === "change") amend(point.id, () => deed.fields);
  if (deed.op === "name") laid.contins.set(continOf(point).id, { ...continOf(point), ...deed.fields });
  if (deed.op === "partners") amend(point.id, () => scoring);
  if (deed.op === "opinion" || deed.op === "withdraw") {
    const own = deed.op === "opinion" ? [{ scorer: state.person, kind: deed.kind ?? null, ...scoring }] : [];
    amend(point.id, ({ opinions }) => ({
      opinions: [...opinions.filter((o) => o.scorer !== state.person), ...own],
    }));
  }
  if (deed.op === "delete") {
    for (const other of point.links) setLink(point.id, other, false);
    for (const other of point.links.slice(1)) setLink(point.links[0], other, true);
    laid.points.set(point.id, null);
  }
  if (deed.op === "cut" || deed.op === "link") setLink(point.id, deed.other, deed.op === "link");
  if (deed.op === "link") {
    const [kept, lost] = pointsAt([point.id, deed.other]).map(continOf);
    if (!lost || kept.id === lost.id) return;
    const swapped = deed.keep === undefined ? !isNamed(kept) && isNamed(lost) : deed.keep === deed.other;
    laid.merged.set(swapped ? kept.id : lost.id, swapped ? lost.id : kept.id);
  }
}
