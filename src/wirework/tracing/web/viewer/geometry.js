// From a section's raw pixels, through the aligned view, to a pane.

import { unsavedShifts } from "../data/model.js";
import { changed, sectionOf, state } from "../state.js";

/** @import { Section, Xy } from "../types.js" */

const [LEAST_ZOOM, MOST_ZOOM] = [1 / 256, 32];

/** The size of each pane, in CSS pixels. */
export const frame = { width: 1, height: 1 };

/** Raw to aligned, with any adjustment that is not yet saved. @param {Section} section */
export function aligning(section) {
  const [a, b, c, d, e, f] = section.alignment ?? [1, 0, 0, 0, 1, 0];
  let matrix = new DOMMatrix([a, d, b, e, c, f]);
  for (const shift of [...unsavedShifts(), ...(state.tool?.shift ? [state.tool.shift] : [])]) {
    const first = sectionOf(shift);
    const follows = shift.onward && section.series === first?.series && section.number > first.number;
    if (section.id !== shift.section && !follows) continue;
    const [x, y] = shift.about;
    const change = new DOMMatrix()
      .translate(x + shift.dx, y + shift.dy)
      .rotate(shift.degrees)
      .translate(-x, -y);
    matrix = change.multiply(matrix);
  }
  return matrix;
}

/** Aligned to pane. */
export function viewing() {
  const { x, y, zoom, degrees } = state.camera;
  return new DOMMatrix()
    .translate(frame.width / 2, frame.height / 2)
    .scale(zoom)
    .rotate(degrees)
    .translate(-x, -y);
}

/** Raw to pane. @param {Section} section */
export const showing = (section) => viewing().multiply(aligning(section));

/** @param {DOMMatrix} matrix @param {Xy} at @returns {Xy} */
export const through = ({ a, b, c, d, e, f }, { x, y }) => ({ x: a * x + c * y + e, y: b * x + d * y + f });

/** @param {Xy & {section: number}} place */
export const aligned = (place) => through(aligning(sectionOf(place)), place);

/** @param {Xy} one @param {Xy} other */
export const apart = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);

/** A step on the screen, in aligned pixels. @param {number} x @param {number} y */
export function stepOf(x, y) {
  return through(new DOMMatrix().rotate(-state.camera.degrees).scale(1 / state.camera.zoom), { x, y });
}

/** @param {Partial<typeof state.camera>} values */
export function aim(values) {
  const camera = Object.assign(state.camera, values);
  camera.zoom = Math.min(Math.max(camera.zoom, LEAST_ZOOM), MOST_ZOOM);
  camera.degrees -= 360 * Math.ceil((camera.degrees - 180) / 360);
  changed("view");
}

/** Move the picture across the screen. @param {number} x @param {number} y */
export function pan(x, y) {
  const step = stepOf(x, y);
  aim({ x: state.camera.x - step.x, y: state.camera.y - step.y });
}

/** @param {number} factor @param {Xy} [about] the place in the pane that stays still */
export function zoomBy(factor, about = { x: frame.width / 2, y: frame.height / 2 }) {
  const held = through(viewing().inverse(), about);
  aim({ zoom: state.camera.zoom * factor });
  const now = through(viewing(), held);
  pan(about.x - now.x, about.y - now.y);
}

/** Centre it, but only if it has strayed from the middle. @param {Xy & {section: number}} place */
export function keepInSight(place) {
  const { x, y } = through(viewing(), aligned(place));
  if (Math.max(Math.abs(x / frame.width - 0.5), Math.abs(y / frame.height - 0.5)) > 0.4) aim(aligned(place));
}

/** The upright box around some places. @param {Xy[]} places */
export function bounds(places) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const { x, y } of places) {
    [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x)];
    [box.top, box.bottom] = [Math.min(box.top, y), Math.max(box.bottom, y)];
  }
  return box;
}

/** @param {number} width @param {number} height */
export const corners = (width, height) => [0, width].flatMap((x) => [0, height].map((y) => ({ x, y })));
