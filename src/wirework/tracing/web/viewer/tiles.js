// Fetch, keep and draw the tiles of the micrographs.

import { address, get } from "../data/api.js";
import { changed } from "../state.js";
import { bounds, corners, frame, showing, through } from "./geometry.js";

/**
 * @import { Section } from "../types.js"
 * @typedef {{width: number, height: number, tile_size: number, levels: number, version: string, missing?: string}} Layout
 * @typedef {{url: string, x: number, y: number, scale: number}} Tile
 */

const MOST_KEPT = 320; // a megabyte each
const AT_ONCE = 4; // of the browser's six connections, so that an edit never waits for one
const RETRY_MS = 3000;

/** @type {Map<string, Layout>} */
const layouts = new Map();
/** The least recently wanted comes first. @type {Map<string, ImageBitmap>} */
const kept = new Map();
/** @type {Set<string>} */
const fetching = new Set();
/** Those that failed a moment ago. @type {Set<string>} */
const resting = new Set();
/** @type {Section[]} */
let wanted = [];

/** @param {Section} section */
const keyOf = (section) => `${section.id} ${section.fingerprint}`;

/** @param {Section} section */
export const layoutOf = (section) => layouts.get(keyOf(section));

/** Have these at hand as they would be shown, the most urgent first. @param {Section[]} sections */
export function want(sections) {
  wanted = sections;
  let room = MOST_KEPT;
  for (const section of sections) {
    const layout = layoutOf(section);
    if (!layout) {
      start(keyOf(section), async () =>
        layouts.set(keyOf(section), await get(`sections/${section.id}/image`)),
      );
    } else if (!layout.missing) {
      const tiles = [
        ...tilesOf(section, layout, layout.levels - 1),
        ...tilesOf(section, layout, levelOf(section, layout)),
      ];
      for (const { url } of tiles.slice(0, Math.max(room, 0))) {
        const bitmap = kept.get(url);
        if (bitmap && kept.delete(url)) kept.set(url, bitmap);
        else start(url, () => fetchTile(url, section));
      }
      room -= tiles.length;
    }
  }
}

/** @param {string} name @param {() => Promise<unknown>} work */
function start(name, work) {
  if (fetching.size >= AT_ONCE || fetching.has(name) || resting.has(name)) return;
  fetching.add(name);
  const rest = () => {
    resting.add(name);
    setTimeout(() => resting.delete(name) && want(wanted), RETRY_MS);
  };
  work()
    .then(() => changed("images"), rest)
    .finally(() => fetching.delete(name) && want(wanted));
}

/** @param {string} url @param {Section} section */
async function fetchTile(url, section) {
  const response = await fetch(url);
  if (response.status === 400 || response.status === 404) layouts.delete(keyOf(section));
  kept.set(url, await createImageBitmap(await response.blob()));
  for (const [old, bitmap] of kept) {
    if (kept.size <= MOST_KEPT + AT_ONCE) break;
    bitmap.close();
    kept.delete(old);
  }
}

/** @param {Section} section @param {Layout} layout */
function levelOf(section, layout) {
  const { a, b } = showing(section);
  const level = Math.floor(0.3 - Math.log2(Math.hypot(a, b) * devicePixelRatio));
  return Math.min(Math.max(level, 0), layout.levels - 1);
}

/** Those in sight. @param {Section} section @param {Layout} layout @param {number} level @returns {Tile[]} */
function tilesOf(section, layout, level) {
  const inverse = showing(section).inverse();
  const box = bounds(corners(frame.width, frame.height).map((corner) => through(inverse, corner)));
  const [scale, span] = [2 ** level, layout.tile_size * 2 ** level];
  const folder = address(`sections/${section.id}/tiles/${encodeURIComponent(layout.version)}/${level}`);
  const tiles = [];
  for (
    let row = Math.max(Math.floor(box.top / span), 0);
    row * span < Math.min(box.bottom, layout.height);
    row++
  ) {
    for (
      let column = Math.max(Math.floor(box.left / span), 0);
      column * span < Math.min(box.right, layout.width);
      column++
    ) {
      tiles.push({ url: `${folder}/${column}/${row}`, x: column * span, y: row * span, scale });
    }
  }
  return tiles;
}

/** Whether it is all there, and sharp. @param {CanvasRenderingContext2D} pen @param {Section} section */
export function drawImage(pen, section) {
  const layout = layoutOf(section);
  if (!layout || layout.missing) return Boolean(layout);
  const matrix = new DOMMatrix().scale(devicePixelRatio).multiply(showing(section));
  /** @type {Tile[][]} */
  const layers = [];
  for (let level = levelOf(section, layout); level < layout.levels; level++) {
    layers.unshift(tilesOf(section, layout, level));
    if (layers[0].every(({ url }) => kept.has(url))) break; // coarser ones only fill the gaps
  }
  const overlap = 1 / Math.hypot(matrix.a, matrix.b); // or the seams would show
  pen.setTransform(matrix);
  for (const { url, x, y, scale } of layers.flat()) {
    const bitmap = kept.get(url);
    if (bitmap) pen.drawImage(bitmap, x, y, bitmap.width * scale + overlap, bitmap.height * scale + overlap);
  }
  return layers[layers.length - 1].every(({ url }) => kept.has(url));
}
