// Shapes, lines and text that show on any grey.

/**
 * @import { Xy } from "../types.js"
 * @typedef {CanvasRenderingContext2D} Pen
 */

export const [INK, WHITE] = ["#0b0d10", "#ffffff"];

/** @param {Pen} pen @param {string} kind @param {Xy} at @param {number} size */
export function outline(pen, kind, { x, y }, size) {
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

/** @param {Pen} pen @param {Xy} from @param {Xy} to @param {string} tint @param {number[]} [dashes] */
export const line = (pen, from, to, tint, dashes) => path(pen, [[from, to]], tint, dashes);

/** @param {Pen} pen @param {Xy[][]} runs @param {string} tint @param {number[]} [dashes] */
function path(pen, runs, tint, dashes) {
  pen.beginPath();
  for (const run of runs) run.forEach(({ x, y }, n) => (n ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  stroke(pen, tint, dashes);
}

/** @param {Pen} pen @param {Xy} at @param {number} radius @param {string} tint @param {number[]} [dashes] */
export function ring(pen, at, radius, tint, dashes) {
  outline(pen, "cell", at, radius);
  stroke(pen, tint, dashes);
}

/** With a dark edge. @param {Pen} pen @param {string} tint @param {number[]} [dashes] */
export function stroke(pen, tint, dashes = []) {
  Object.assign(pen, { strokeStyle: INK, lineWidth: 4 }).stroke();
  pen.setLineDash(dashes);
  Object.assign(pen, { strokeStyle: tint, lineWidth: 2 }).stroke();
  pen.setLineDash([]);
}

/** @param {Pen} pen @param {string} text @param {number} x @param {number} y @param {string} tint */
export function write(pen, text, x, y, tint) {
  Object.assign(pen, { strokeStyle: INK, lineWidth: 3.5, fillStyle: tint });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

/** It stops short of the point that it points at. @param {Pen} pen @param {Xy} from @param {Xy} to @param {string} tint */
export function arrow(pen, from, to, tint) {
  const angle = Math.atan2(to.y - from.y, to.x - from.x);
  /** @param {number} length @param {number} turn */
  const back = (length, turn) => ({
    x: to.x - length * Math.cos(angle + turn),
    y: to.y - length * Math.sin(angle + turn),
  });
  const [shaft, head] = [
    [from, back(9, 0)],
    [back(17, -0.3), back(9, 0), back(17, 0.3)],
  ];
  path(pen, [shaft, head], tint);
}

/** @param {Pen} pen @param {Xy} at @param {string} tint */
export function cross(pen, { x, y }, tint) {
  const [level, upright] = [[-4, 4].map((d) => ({ x: x + d, y })), [-4, 4].map((d) => ({ x, y: y + d }))];
  path(pen, [level, upright], tint);
}
