// The sections side by side. They share one camera, so pan and zoom are always locked.

import { copy, hold } from "../data/copy.js";
import { pointsIn } from "../data/model.js";
import { byId, fill, h } from "../dom.js";
import { settings, state, watch } from "../state.js";
import { aim, aligning, bounds, corners, frame, through } from "./geometry.js";
import { drawMarks } from "./marks.js";
import { drawImage, layoutOf, want } from "./tiles.js";

const AHEAD = [0, 1, -1, 2, 3, -2, 4, 5, -3];

export class Pane {
  /** @param {number} offset from the middle section */
  constructor(offset) {
    this.offset = offset;
    this.picture = h("canvas", "picture");
    this.marks = h("canvas");
    this.title = h("div", "title");
    this.notice = h("p", "notice");
    this.cursor = h("i", { className: "cursor", hidden: true });
    this.element = h(
      "div",
      offset ? "pane" : "pane middle",
      this.picture,
      this.marks,
      this.cursor,
      this.title,
      this.notice,
    );
    /** What the picture shows, if it is complete and need not be drawn again. */
    this.drawn = "";
  }

  /** @returns {import("../types.js").Section | undefined} */
  get section() {
    return state.sections[state.index + this.offset];
  }

  /** While a section is being aligned, its neighbour shows through it. */
  get under() {
    if (this.offset || !state.tool?.shift) return undefined;
    return state.sections[state.index - 1] ?? state.sections[1];
  }

  /** All that the picture depends on. */
  get sight() {
    const looks = [this.section, this.under].map(
      (each) => each && [each.id, layoutOf(each), String(aligning(each))],
    );
    return JSON.stringify([looks, state.camera, frame, devicePixelRatio]);
  }

  /** After a step, two of the three pictures are already drawn next door. */
  borrow() {
    const { sight } = this;
    const other =
      this.drawn === sight ? undefined : panes.find((pane) => pane.drawn === sight && pane.sight !== sight);
    if (!other) return;
    [this.picture, this.drawn, other.picture, other.drawn] = [
      other.picture,
      other.drawn,
      this.picture,
      this.drawn,
    ];
    for (const pane of [this, other]) pane.element.prepend(pane.picture);
  }

  draw() {
    const { section, under, sight } = this;
    if (this.drawn !== sight) {
      const pen = cleared(this.picture);
      const isUnderThere = !under || drawImage(pen, under);
      pen.globalAlpha = under ? 0.5 : 1;
      this.drawn = (!section || drawImage(pen, section)) && isUnderThere ? sight : "";
    }
    this.picture.style.filter =
      settings.brightness === 100 && settings.contrast === 100
        ? ""
        : `brightness(${settings.brightness}%) contrast(${settings.contrast}%)`;
    const pen = cleared(this.marks);
    pen.scale(devicePixelRatio, devicePixelRatio);
    if (section) drawMarks(pen, section);
    const isReady = this.drawn && (!section || copy.held.has(section.id));
    this.element.ariaBusy = String(!isReady);
    this.element.dataset.section = String(section?.number ?? "");
    fill(this.title, section && h("b", {}, String(section.number)), section?.name);
    const beyond = this.offset < 0 ? "Start of the series" : "End of the series";
    this.notice.textContent = section ? (layoutOf(section)?.missing ?? "") : beyond;
  }
}

export const panes = [-1, 0, 1].map((offset) => new Pane(offset));

const shown = () => panes.filter((pane) => settings.panes === 3 || pane.offset === 0);
let isDue = false;

export function openPanes() {
  fill(byId("panes"), ...panes.map((pane) => pane.element));
  watch(["settings"], () => {
    for (const pane of panes) pane.element.hidden = !shown().includes(pane);
    measure();
  });
  new ResizeObserver(() => {
    measure();
    drawSoon();
  }).observe(panes[1].element);
  watch(["view", "data", "selection", "people"], drawSoon);
  // Most tiles are for sections ahead, and change nothing on screen.
  watch(["images"], () => shown().some((pane) => pane.drawn !== pane.sight) && drawSoon());
}

function measure() {
  Object.assign(frame, { width: panes[1].element.clientWidth, height: panes[1].element.clientHeight });
}

function drawSoon() {
  if (isDue) return;
  isDue = true;
  requestAnimationFrame(() => {
    isDue = false;
    for (const pane of shown()) pane.borrow();
    for (const pane of shown()) pane.draw();
    drawScale();
    const near = AHEAD.flatMap((step) => state.sections[state.index + step * state.direction] ?? []);
    for (const section of near) hold(section.id);
    want(near);
  });
}

/** @param {HTMLCanvasElement} canvas */
function cleared(canvas) {
  const [width, height] = [frame.width, frame.height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.resetTransform();
  pen.globalAlpha = 1;
  pen.clearRect(0, 0, width, height);
  return pen;
}

function drawScale() {
  const nm = state.series.find((series) => series.id === state.sections[state.index].series)?.pixel_size_nm;
  const perPixel = (nm ?? 1) / state.camera.zoom;
  const power = 10 ** Math.floor(Math.log10(120 * perPixel));
  const length = power * ([5, 2].find((digit) => digit * power <= 120 * perPixel) ?? 1);
  byId("scale").style.width = `${length / perPixel}px`;
  byId("scale").textContent = !nm ? `${length} px` : length >= 1000 ? `${length / 1000} µm` : `${length} nm`;
}

/** Show the whole section, or with no image all of its points. @param {boolean} [filling] the pane instead */
export function fit(filling = false) {
  const section = state.sections[state.index];
  const places =
    section.width && section.height ? corners(section.width, section.height) : pointsIn(section.id);
  const turned = new DOMMatrix().rotate(state.camera.degrees);
  const matrix = turned.multiply(aligning(section));
  const box = bounds((places.length ? places : corners(1000, 1000)).map((place) => through(matrix, place)));
  const middle = through(turned.inverse(), { x: (box.left + box.right) / 2, y: (box.top + box.bottom) / 2 });
  const margin = section.width ? 0 : 200;
  aim({
    ...middle,
    zoom: (filling && section.width ? Math.max : Math.min)(
      frame.width / (box.right - box.left + margin),
      frame.height / (box.bottom - box.top + margin),
    ),
  });
}
