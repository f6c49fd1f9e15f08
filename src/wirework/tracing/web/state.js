// What this page is looking at and doing, and how its parts hear of a change.

/** @import { Ref, Section, Tool, Xy } from "./types.js" */

export const state = {
  person: "",
  project: "",
  identity: "",
  /** @type {Section[]} */
  sections: [],
  /** @type {{id: number, pixel_size_nm: number | null}[]} */
  series: [],
  /** The middle section's place in `sections`. */
  index: 0,
  /** Which way tracing moves on: 1 or -1. */
  direction: 1,
  /** The middle of every pane, in aligned pixels. */
  camera: { x: 0, y: 0, zoom: 1, degrees: 0 },
  /** @type {Ref | null} */
  selected: null,
  /** @type {Tool | null} */
  tool: null,
  /** @type {Xy & {id: Ref} | null} */
  dragged: null,
  /** @type {Xy & {section: number, guessed: boolean} | null} */
  proposal: null,
  /** @type {[string, number | null][]} */
  people: [],
  connected: true,
  hidden: false,
  filter: "",
  show: "all",
};

const USUAL = {
  panes: 3,
  brightness: 100,
  contrast: 100,
  labels: "names",
  scrolling: "zoom",
  moveOn: true,
  tab: "",
  dock: 320,
};

/** This browser's preferences. @type {typeof USUAL} */
export const settings = { ...USUAL, ...recall("settings") };

/** @param {Partial<typeof USUAL>} values */
export function prefer(values) {
  remember("settings", Object.assign(settings, values));
  changed("settings", "view");
}

/** @param {string} name */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(`wirework/${name}`) ?? "null");
  } catch {
    return null;
  }
}

/** Whether it could be kept. @param {string} name @param {unknown} value */
export function remember(name, value) {
  try {
    if (value === null) localStorage.removeItem(`wirework/${name}`);
    else localStorage.setItem(`wirework/${name}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** @param {string} prefix */
export function rememberedUnder(prefix) {
  try {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(`wirework/${prefix}`));
    return names.map((name) => recall(name.slice("wirework/".length))).filter(Boolean);
  } catch {
    return [];
  }
}

/**
 * @typedef {"data" | "revision" | "view" | "images" | "selection" | "tool" | "saving" | "people" | "settings"} Topic
 * @type {[Topic[], () => void][]}
 */
const listeners = [];
/** @type {Set<Topic>} */
const news = new Set();

/** Run it now, and once after each burst of changes. @param {Topic[]} topics @param {() => void} listener */
export function watch(topics, listener) {
  listeners.push([topics, listener]);
  listener();
}

/** @param {...Topic} topics */
export function changed(...topics) {
  if (!news.size) queueMicrotask(tell);
  for (const topic of topics) news.add(topic);
}

function tell() {
  const due = listeners.filter(([topics]) => topics.some((topic) => news.has(topic)));
  news.clear();
  for (const [, listener] of due) listener();
}

/** @param {Tool | null} tool */
export function takeUp(tool) {
  state.tool = tool;
  changed("tool", "view");
}

/** @type {WeakMap<Section[], Map<number, number>>} */
const places = new WeakMap();

/** A section's place in `state.sections`, or -1. @param {number} section */
export function indexOf(section) {
  if (!places.has(state.sections))
    places.set(state.sections, new Map(state.sections.map((s, n) => [s.id, n])));
  return places.get(state.sections)?.get(section) ?? -1;
}

/** @param {{section: number}} thing */
export const sectionOf = (thing) => state.sections[indexOf(thing.section)];
