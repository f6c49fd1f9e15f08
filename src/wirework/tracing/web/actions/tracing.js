// Adding, linking, cutting and deleting. Each gesture is one edit, and so one step of undo.

import { copy } from "../data/copy.js";
import { continOf, isNamed, labelOf, nameOf, pointAt, pointsAt, pointsIn, selected } from "../data/model.js";
import { replayed, send } from "../data/outbox.js";
import { ask, say } from "../dialogs.js";
import { counted } from "../dom.js";
import { indexOf, sectionOf, settings, state, takeUp } from "../state.js";
import { apart } from "../viewer/geometry.js";
import { head, moveOn, select, show, step, trail, walk } from "./moving.js";
import { continuation, FURTHEST, nextSection, proposal } from "./proposing.js";
import { carryTo } from "./synapses.js";

/** @import { Hit, Point, Ref, Xy } from "../types.js" */

const SAME_PLACE = 6; // raw pixels
const MOST_TRAIL = 5000;

/** @param {Xy} place */
export const rounded = ({ x, y }) => ({ x: Math.round(x * 10) / 10, y: Math.round(y * 10) / 10 });

/** @param {Hit} hit @param {boolean} shifted */
export async function click(hit, shifted) {
  const chosen = selected();
  if (state.tool) return state.tool.click?.(hit);
  if (state.hidden) return say("The tracing is hidden. Press H to show it.");
  if (hit.point) return shifted && chosen ? link(chosen, hit.point) : select(hit.point.id);
  if (!chosen || shifted) return add(hit, undefined);
  if (chosen.kind !== "cell") return chosen.section === hit.section.id ? select(null) : carryTo(chosen, hit);
  const away = Math.abs(indexOf(chosen.section) - indexOf(hit.section.id));
  if (away <= FURTHEST) return add(hit, chosen);
  const text = `The selected point of ${labelOf(chosen.id)} is ${counted(away, "section")} away.`;
  const answer = await ask("Link across the gap?", text, ["Start a new cell", "Link them"]);
  if (answer >= 0) add(hit, answer ? chosen : undefined);
}

/** @param {Hit} hit @param {Point | undefined} after */
function add(hit, after) {
  arriveAt(send({ op: "add", section: hit.section.id, ...rounded(hit), after: after?.id ?? null }), after);
}

/** Select a point that has just been added, and go on from it. @param {string} key @param {Point | undefined} after */
export function arriveAt(key, after) {
  const point = /** @type {Point} */ (pointAt(key));
  select(key);
  if (after) trail.push([key, after.id]);
  trail.splice(0, trail.length - MOST_TRAIL);
  if (after?.section === point.section) return show(indexOf(point.section));
  moveOn(point);
}

/** Follow the cell one section further: along what is traced, or else to the proposed place. */
export async function goOn() {
  const point = selected();
  if (!point) return say("Select a point first, or click a profile to start a cell.");
  const section = nextSection(point);
  if (!section)
    return say(
      indexOf(point.section) === state.index
        ? "The series ends here."
        : "The selected point is far away. Q goes to it.",
    );
  const known = continuation(point, section);
  if (known) {
    head(point, known);
    return void walk(state.direction);
  }
  if (point.ending === "end") return say("This is marked as an end. E takes the mark away.");
  if (settings.panes === 1 && section !== state.sections[state.index]) return step(state.direction);
  const place = await proposal();
  if (!place || selected()?.x !== point.x || selected()?.section !== point.section) return;
  if (point.kind !== "cell") return carryTo(point, { ...place, section });
  const taken = pointsIn(section.id).find(
    (other) => other.kind === "cell" && apart(other, place) < SAME_PLACE,
  );
  if (taken) return say(`${labelOf(taken.id)} has a point there. Shift-click it to join the two.`);
  add({ ...place, section }, point);
}

/** @param {Xy & {id: Ref}} place @param {number} seen */
export function move(place, seen) {
  send({ op: "change", point: place.id, fields: rounded(place) }, seen);
}

/** @param {Point} one @param {Point} other */
async function link(one, other) {
  if (one.id === other.id) return;
  if (one.links.includes(other.id)) return say("These are linked already. X cuts a link.");
  if (one.kind !== other.kind) return say("A link joins two cell points, or two marks of one kind.");
  const [seen, cells] = [copy.revision, [one, other].map(continOf)];
  const names = cells.map(nameOf);
  let keep;
  if (cells[0].id === cells[1].id) {
    if (await ask("Close a loop?", `Both points are already in ${names[0]}.`, ["Link them"])) return;
  } else if (one.kind === "cell" && cells.every(isNamed) && names[0] !== names[1]) {
    const text = "They will become one cell, with one name and all of their synapses. You can undo it.";
    const answer = await ask(
      `Merge ${names[0]} and ${names[1]}?`,
      text,
      names.map((name) => `Keep ${name}`),
    );
    if (answer < 0) return;
    keep = [one, other][answer].id;
  }
  send({ op: "link", point: one.id, other: other.id, keep }, seen);
  select(other.id);
}

/** @param {Point} point */
export function startLink(point) {
  takeUp({
    name: "link",
    hint: () => `Click the point to link with ${labelOf(point.id)}, in any section.`,
    click(hit) {
      if (!hit.point) return;
      takeUp(null);
      link(pointAt(point.id) ?? point, hit.point);
    },
  });
}

/** @param {Point} point */
export function startBranch(point) {
  takeUp({
    name: "branch",
    hint: () => "Click the side branch. You stay on this one, and L brings you back to it later.",
    click(hit) {
      if (hit.point) return;
      send({ op: "add", section: hit.section.id, ...rounded(hit), after: point.id });
      takeUp(null);
    },
  });
}

/** @param {Point} point */
export function startCut(point) {
  if (!point.links.length) return say("This point has no links.");
  takeUp({
    name: "cut",
    hint: () => "Click the linked point to cut off. The selected side keeps the name.",
    choices: () =>
      pointsAt(point.links).map((other) => [
        `Cut towards section ${sectionOf(other).number}`,
        () => cut(point, other),
      ]),
    click(hit) {
      if (hit.point && pointAt(point.id)?.links.includes(hit.point.id)) cut(point, hit.point);
      else say("That point is not linked to the selected one.");
    },
  });
}

/** @param {Point} point @param {Point} other */
export function cut(point, other) {
  send({ op: "cut", point: point.id, other: other.id });
  takeUp(null);
}

/** @param {Point} point */
export async function remove(point) {
  const seen = copy.revision;
  const naming = pointsIn(point.section).filter((mark) => pointsAt([mark.pre, ...mark.post]).includes(point));
  const text = `It is a partner in ${counted(naming.length, "synapse")} in this section, and will be taken out.`;
  if (naming.length && (await ask("Delete this point?", text, ["Delete"]))) return;
  send({ op: "delete", point: point.id, detach: naming.length > 0 }, seen);
  select(point.links.length === 1 ? point.links[0] : null);
}

/** @param {Point} point @param {Partial<Point>} fields @param {number} [seen] */
export const change = (point, fields, seen) => send({ op: "change", point: point.id, fields }, seen);

export function undo() {
  if (state.tool) return takeUp(null);
  const of = replayed().standing.at(-1)?.key;
  if (!of && !state.connected) say("That edit is on the server, and will be undone when the server is back.");
  send({ op: "undo", of });
}

export const redo = () => send({ op: "redo", of: replayed().lastUndo });
