// The part of the saved project that this page holds. Unsaved edits are laid over it in model.js.

import { changed, indexOf, state } from "../state.js";
import { get } from "./api.js";

/** @import { Changes, Contin, Entry, Parcel, Point, Ref } from "../types.js" */

const MOST_SECTIONS = 60;
const MOST_LOGGED = 300;

export const USUAL = {
  kind: "cell",
  cell_body: false,
  certain: true,
  reviewed: false,
  ending: null,
  size: null,
  remark: "",
  author: "",
  pre: null,
  post: [],
  links: [],
  opinions: [],
};

export const copy = {
  revision: 0,
  /** The last at which a cell was made, named, cut, merged or removed. */
  cellsRevision: 0,
  /** @type {Map<Ref, Point>} */
  points: new Map(),
  /** @type {Map<number, Map<Ref, Point>>} */
  bySection: new Map(),
  /** @type {Map<Ref, Contin>} */
  contins: new Map(),
  /** This person's saved edits, by key. @type {Map<string, Entry>} */
  saved: new Map(),
  /** The sections that are held whole, and whether they are still right. @type {Map<number, boolean>} */
  held: new Map(),
  /** Counts the changes to all of the above. */
  version: 0,
  /** Counts the times that points may have changed contin without a word. */
  regroupings: 0,
};

/** Recent changes, for an answer that was overtaken by them on its way. @type {Changes[]} */
const log = [];
/** @type {Map<number, Promise<void>>} */
const loading = new Map();
let catchingUp = false;

/** @param {Ref} ref */
export const real = (ref) => (typeof ref === "string" ? (copy.saved.get(ref)?.point ?? ref) : ref);

/** @param {Changes} changes */
export function receive(changes) {
  if (changes.since > copy.revision) return void catchUp();
  const wentBack = changes.reload && changes.since === copy.revision;
  if (changes.revision <= copy.revision && !wentBack) return;
  if (changes.reload) log.length = 0;
  copy.revision = changes.revision;
  if (changes.cells || changes.reload) copy.cellsRevision = changes.revision;
  log.push(changes);
  log.splice(0, log.length - MOST_LOGGED);
  changes.entries.forEach(noteSaved);
  apply(changes);
  if (changes.regrouped || changes.reload) {
    copy.regroupings++;
    for (const section of copy.held.keys()) copy.held.set(section, false);
  }
  if (changes.sections || changes.reload) readSections().catch(() => {});
  changed("revision");
}

/** @param {Entry} entry */
export function noteSaved(entry) {
  if (entry.key && entry.author === state.person) copy.saved.set(entry.key, entry);
}

export async function catchUp() {
  if (catchingUp) return;
  catchingUp = true;
  const changes = await get("changes", { since: copy.revision }).catch(() => null);
  catchingUp = false;
  if (changes) receive(changes);
}

export async function readSections() {
  const overview = await get("sections");
  if (state.identity && overview.identity !== state.identity) location.reload();
  const shown = state.sections[state.index]?.id;
  Object.assign(state, { sections: overview.sections, series: overview.series, identity: overview.identity });
  state.index = Math.max(indexOf(shown), 0);
  copy.version++;
  changed("view", "data");
  return overview;
}

/** Have a section's points at hand. A failure is tried again at the next call. @param {number} section */
export function hold(section) {
  if (copy.held.get(section) || loading.has(section)) return loading.get(section);
  const arrived = (/** @type {Parcel} */ parcel) => {
    drop(section, []);
    copy.held.set(section, true);
    copy.held.set(section, take(parcel));
    const far = [...copy.held.keys()].sort((a, b) => distance(a) - distance(b)).slice(MOST_SECTIONS);
    for (const other of far) drop(other, [state.selected === null ? 0 : real(state.selected)]);
  };
  const asked = get(`sections/${section}`).finally(() => loading.delete(section));
  loading.set(
    section,
    asked.then(arrived).catch(() => {}),
  );
  return loading.get(section);
}

/** Read a point with its neighbours and partners, wherever they are. @param {number} point */
export async function fetchAround(point) {
  /** @type {Parcel} */
  const parcel = await get(`points/${point}`);
  remove(point);
  take(parcel);
}

/** @param {number} section */
const distance = (section) => Math.abs(indexOf(section) - state.index);

/** @param {number} section @param {Ref[]} spared */
function drop(section, spared) {
  copy.held.delete(section);
  for (const id of copy.bySection.get(section)?.keys() ?? []) if (!spared.includes(id)) remove(id);
}

/** Whether it is now up to date. @param {Parcel} parcel */
function take(parcel) {
  parcel.points.forEach(put);
  for (const contin of parcel.contins) copy.contins.set(contin.id, contin);
  const since = log.filter((changes) => changes.revision > parcel.revision);
  since.forEach(apply);
  copy.version++;
  changed("data");
  if (parcel.revision >= copy.revision) return true;
  return since[0]?.since <= parcel.revision && !since.some((changes) => changes.regrouped || changes.reload);
}

/** @param {Changes} changes */
function apply(changes) {
  changes.deleted.forEach(remove);
  for (const point of changes.points) {
    if (copy.held.has(point.section) || copy.points.has(point.id) || point.author === state.person)
      put(point);
  }
  for (const contin of changes.contins) copy.contins.set(contin.id, contin);
  copy.version++;
  changed("data");
}

/** @param {Point} given */
function put(given) {
  const point = { ...USUAL, ...given };
  remove(point.id);
  copy.points.set(point.id, point);
  copy.bySection.set(point.section, (copy.bySection.get(point.section) ?? new Map()).set(point.id, point));
}

/** @param {Ref} id */
function remove(id) {
  const point = copy.points.get(id);
  if (point) copy.bySection.get(point.section)?.delete(id);
  copy.points.delete(id);
}
