// The address always names the place on screen, so that it can be shared, reloaded or bookmarked.

import { get } from "../data/api.js";
import { fetchAround, hold } from "../data/copy.js";
import { nameOf, pointAt, selected } from "../data/model.js";
import { openDialog, say } from "../dialogs.js";
import { h } from "../dom.js";
import { indexOf, recall, remember, state, watch } from "../state.js";
import { aim, aligned, aligning, through } from "../viewer/geometry.js";
import { fit } from "../viewer/panes.js";
import { goTo, goToCell, select, show } from "./moving.js";

const SETTLE_MS = 250;

const shelf = () => `place/${state.project}/${state.identity}`;

/** In raw pixels, which a new alignment does not change. */
function written() {
  const [section, id] = [state.sections[state.index], selected()?.id];
  const { x, y } = through(aligning(section).inverse(), state.camera);
  const parts = {
    section: section.id,
    x,
    y,
    zoom: state.camera.zoom,
    turn: state.camera.degrees,
    ...(typeof id === "number" && { point: id }),
  };
  return `#${Object.entries(parts)
    .map(([name, value]) => `${name}=${Number(value.toFixed(name === "zoom" ? 4 : 1))}`)
    .join("&")}`;
}

/** Whether it named a place. @param {string} fragment */
async function follow(fragment) {
  const given = new URLSearchParams(fragment.slice(1));
  const [section, x, y, zoom, turn, point] = ["section", "x", "y", "zoom", "turn", "point"].map((name) => {
    const value = Number(given.get(name) ?? NaN);
    return Math.abs(value) < 2 ** 53 ? value : NaN;
  });
  if (indexOf(section) < 0 || Number.isNaN(x + y)) {
    if (point) await goTo(point);
    return Boolean(point && selected());
  }
  show(indexOf(section));
  aim({ ...aligned({ section, x, y }), zoom: zoom || 1, degrees: turn || 0 });
  if (point) await fetchAround(point).catch(() => {});
  select(pointAt(point)?.id ?? null);
  return true;
}

/** @param {number | null} last the point that this person added last */
export async function openPlace(last) {
  show(state.sections.length > 2 ? 1 : 0); // so that all three panes have a section
  fit(true);
  const isPlaced =
    (await follow(location.hash || recall(shelf()) || "")) || (last && (await follow(`#point=${last}`)));
  if (!isPlaced && !state.sections[state.index].width) await showSomePoints();
  addEventListener("hashchange", () => follow(location.hash));
  let timer = 0;
  watch(["view", "selection", "saving"], () => {
    timer ||= setTimeout(() => {
      timer = 0;
      history.replaceState(null, "", written());
      remember(shelf(), written());
    }, SETTLE_MS);
  });
}

/** Imported tracings may have no images, and their first sections no points. */
async function showSomePoints() {
  const [cell] = (await get("cells")).rows;
  if (!cell) return;
  await goToCell(nameOf(cell));
  select(null);
  await hold(state.sections[state.index].id);
  fit();
}

export async function shareLink() {
  const link = new URL(written(), location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    say("A link to this place is on the clipboard.");
  } catch {
    // Without TLS, a page may not write to the clipboard.
    const box = h("input", { type: "text", readOnly: true, value: link, ariaLabel: "Link" });
    openDialog("Copy this link", box);
    box.select();
  }
}
