// @ts-check
// The matrix. Only the part in view is drawn, on a canvas that stays put while its frame scrolls.
import { colour, swatches } from "./colours.js";
import { columns, element, formatted, places, postCells, postOf, preCells, preOf } from "./pairs.js";

// In CSS pixels.
const READABLE = 12;
const ROOMY = 24;
const SMALLEST_MARK = 1.5;
const FONT = "11px system-ui, sans-serif";

const view = element("#matrix-view", HTMLDivElement);
const sheet = element("#matrix-view > div", HTMLDivElement);
const canvas = element("#matrix-view canvas", HTMLCanvasElement);
const layer = element("#layer", HTMLSelectElement);
const readout = element("#readout", HTMLParagraphElement);
const zoomIn = element("#zoom-in", HTMLButtonElement);
const zoomOut = element("#zoom-out", HTMLButtonElement);
const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));

const margin = { x: 0, y: 0 };
const square = { x: 1, y: 1 };
let zoom = 1;
let laidOutWidth = 0;
let values = columns.weight;
let weakestFirst = new Uint32Array();
let largestWeight = 0;
/** @type {Map<number, number> | undefined} */
let pairAt;

function chooseLayer() {
  const { weight, truth } = columns;
  values = layer.value === "error" ? weight.map((value, pair) => value - truth[pair]) : columns[layer.value];
  weakestFirst = places.map((_, pair) => pair).sort((a, b) => Math.abs(values[a]) - Math.abs(values[b]));
  // One scale for all layers, so that small errors look small.
  largestWeight = [...weight, ...(truth ?? [])].reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  const signed = values.some((value) => value < 0);
  element("#legend", HTMLDivElement).replaceChildren(...swatches(largestWeight, signed));
}

/** @param {string[]} names */
function roomFor(names) {
  pen.font = FONT;
  const widest = names.reduce((most, name) => Math.max(most, pen.measureText(name).width), 0);
  return Math.ceil(Math.min(widest, 130, view.offsetWidth / 4)) + 8;
}

function layOut() {
  laidOutWidth = view.offsetWidth;
  margin.x = roomFor(preCells);
  margin.y = roomFor(postCells);
  const width = Math.max(view.offsetWidth - margin.x - 1, ROOMY); // a hidden page has no width
  const height = Math.min(1000, Math.max(1.2 * view.offsetWidth, 640)) - margin.y;
  square.x = Math.min(zoom * (width / postCells.length), postCells.length < 8 ? 2 * ROOMY : ROOMY);
  square.y = Math.min(zoom * (height / preCells.length), ROOMY, Math.max(square.x, READABLE + 4));
  if (preCells.length === postCells.length) square.x = square.y = Math.min(square.x, square.y);
  const whole = { x: margin.x + square.x * postCells.length, y: margin.y + square.y * preCells.length };
  sheet.style.width = `${Math.ceil(whole.x)}px`;
  sheet.style.height = `${Math.ceil(whole.y)}px`;
  view.style.maxHeight = `${Math.ceil(margin.y + height) + 1}px`;
  canvas.style.width = canvas.style.height = "0";
  canvas.style.width = `${Math.min(view.clientWidth, Math.ceil(whole.x))}px`;
  canvas.style.height = `${Math.min(view.clientHeight, Math.ceil(whole.y))}px`;
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  zoomOut.disabled = zoom === 1;
  zoomIn.disabled = Math.min(square.x, square.y) >= READABLE + 4;
}

function draw() {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const [left, top] = [margin.x - view.scrollLeft, margin.y - view.scrollTop];
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.fillStyle = colour(0, 1);
  pen.fillRect(0, 0, width, height);
  const gap = Math.min(square.x, square.y) >= READABLE ? 1 : 0;
  for (const pair of weakestFirst) {
    const [x, y] = [left + postOf[pair] * square.x, top + preOf[pair] * square.y];
    if (!values[pair] || x < -square.x || y < -square.y || x > width || y > height) continue;
    pen.fillStyle = colour(values[pair], largestWeight);
    pen.fillRect(x, y, Math.max(square.x - gap, SMALLEST_MARK), Math.max(square.y - gap, SMALLEST_MARK));
  }
  pen.clearRect(0, 0, width, margin.y);
  pen.clearRect(0, 0, margin.x, height);
  pen.font = FONT;
  pen.fillStyle = "#46515d";
  pen.textBaseline = "middle";
  pen.textAlign = "right";
  for (const [name, y] of labels(preCells, "y", top, height)) {
    pen.fillText(name, margin.x - 6, y);
    pen.fillRect(margin.x - 3, y - 0.5, 3, 1);
  }
  pen.rotate(-Math.PI / 2);
  pen.textAlign = "left";
  for (const [name, x] of labels(postCells, "x", left, width)) {
    pen.fillText(name, 6 - margin.y, x);
    pen.fillRect(-margin.y, x - 0.5, 3, 1);
  }
}

/**
 * As many of the names in view as can be read, each with its position along the axis.
 * @param {string[]} names
 * @param {"x" | "y"} axis
 * @param {number} start
 * @param {number} end
 * @returns {Generator<[string, number]>}
 */
function* labels(names, axis, start, end) {
  const stride = square[axis] >= READABLE ? 1 : Math.ceil((2 * READABLE) / square[axis]);
  const room = margin[axis === "x" ? "y" : "x"] - 7;
  for (let cell = 0; cell < names.length; cell += stride) {
    const position = start + (cell + 0.5) * square[axis];
    if (position < margin[axis] || position > end - 4) continue;
    const letters = [...names[cell]].slice(0, 60);
    let name = names[cell];
    while (letters.pop() && pen.measureText(name).width > room) name = `${letters.join("")}…`;
    yield [name, position];
  }
}

/**
 * Zoom, keeping in place what lies at this point of the canvas.
 * @param {number} factor
 */
function zoomBy(factor, x = canvas.clientWidth / 2, y = canvas.clientHeight / 2) {
  const { row, column } = squareAt(x, y);
  zoom = Math.max(zoom * factor, 1);
  layOut();
  view.scrollTo(margin.x + column * square.x - x, margin.y + row * square.y - y);
  draw();
}

/**
 * @param {number} x
 * @param {number} y
 */
function squareAt(x, y) {
  return {
    row: (y - margin.y + view.scrollTop) / square.y,
    column: (x - margin.x + view.scrollLeft) / square.x,
  };
}

/** @param {MouseEvent} event */
function describe({ offsetX, offsetY }) {
  const [row, column] = Object.values(squareAt(offsetX, offsetY)).map(Math.floor);
  const pre = offsetY >= margin.y ? preCells[row] : undefined;
  const post = offsetX >= margin.x ? postCells[column] : undefined;
  if (pre === undefined || post === undefined) {
    readout.textContent = canvas.title = pre ?? post ?? "";
    return;
  }
  pairAt ??= new Map(Array.from(places, (place, pair) => [place, pair]));
  const pair = pairAt.get(row * postCells.length + column);
  const facts =
    pair === undefined
      ? ["no connection listed"]
      : ["weight", "sd", "probability", "truth"]
          .filter((name) => name in columns)
          .map((name) => `${name} ${formatted(columns[name][pair])}`);
  readout.textContent = canvas.title = `${pre} → ${post}: ${facts.join(", ")}`;
}

canvas.addEventListener("mousemove", describe);
canvas.addEventListener("click", (event) => {
  describe(event);
  if (!zoomIn.disabled) zoomBy(2.5, event.offsetX, event.offsetY);
});
zoomIn.addEventListener("click", () => zoomBy(2.5));
zoomOut.addEventListener("click", () => zoomBy(zoom < 2.6 ? 0 : 1 / 2.5));
view.addEventListener("scroll", draw);
window.addEventListener("resize", () => view.offsetWidth === laidOutWidth || zoomBy(1));
layer.addEventListener("change", () => {
  chooseLayer();
  draw();
});
chooseLayer();
layOut();
draw();
