// The selected point, and all that can be said about it.

import { goTo } from "../actions/moving.js";
import { startOpinion, startPartners } from "../actions/synapses.js";
import { change, cut } from "../actions/tracing.js";
import { copy } from "../data/copy.js";
import { colourOf, continOf, nameOf, PALETTE, partnersOf, pointsAt, selected } from "../data/model.js";
import { send } from "../data/outbox.js";
import { button, byId, choice, dot, field, fill, h, tick } from "../dom.js";
import { sectionOf, state, watch } from "../state.js";
import { KIND_COLOURS } from "../viewer/marks.js";

/** @import { Point } from "../types.js" */

const ENDINGS = ["end", "end?", "to be continued", "out of series", "commissure L", "commissure R"];
/** @type {Record<string, string>} */
const KINDS = { chemical: "Chemical synapse", electrical: "Gap junction", untyped: "Mark of no type" };

export function openInspector() {
  const panel = byId("inspector");
  let shown = "";
  const draw = () => {
    const point = selected();
    const about = point && [
      point,
      continOf(point),
      [point, ...point.opinions].map(partnersOf),
      pointsAt(point.links).length,
    ];
    const isTyping = panel.querySelector("input[type=text]:focus, textarea:focus");
    if (isTyping || shown === (shown = JSON.stringify(about ?? null))) return;
    fill(panel, ...(point ? describe(point) : [h("h3", {}, "Nothing selected"), legend()]));
  };
  watch(["selection", "data"], draw);
  // Not before a click that took the focus away has landed.
  panel.addEventListener("focusout", () => setTimeout(draw, 200));
}

function legend() {
  /** @param {string} sign @param {string} colour @param {string} text */
  const line = (sign, colour, text) => {
    const glyph = h("i", {}, sign);
    glyph.style.color = colour;
    return h("p", {}, glyph, text);
  };
  return h(
    "div",
    "legend",
    line("●", PALETTE[0], "A cell's profile; hollow if uncertain"),
    line("▲", KIND_COLOURS.chemical, "A chemical synapse"),
    line("■", KIND_COLOURS.electrical, "A gap junction"),
    line("+", PALETTE[0], "The selected point, from next door"),
    line("◌", "#ffffff", "Where it probably goes on"),
  );
}

/** @param {Point} point */
function describe(point) {
  const isCell = point.kind === "cell";
  const id = typeof point.id === "number" ? `Point ${point.id}` : "New point";
  return [
    ...(isCell ? aboutCell(point) : aboutMark(point)),
    h(
      "p",
      "about",
      [id, `section ${sectionOf(point)?.number}`, point.author && `by ${point.author}`]
        .filter(Boolean)
        .join(" · "),
    ),
    h(
      "div",
      "ticks",
      isCell && tick("Cell body", point.cell_body, (cell_body) => change(point, { cell_body })),
      tick("Uncertain", !point.certain, (doubted) => change(point, { certain: !doubted })),
      tick("Reviewed", point.reviewed, (reviewed) => change(point, { reviewed })),
    ),
    isCell
      ? optional(point, "Ending", "ending", ENDINGS)
      : optional(point, "Size", "size", ["small", "normal", "large"]),
    field(
      "Remark",
      textBox(h("textarea", { rows: 1, maxLength: 10_000 }), point.remark, (remark, seen) =>
        change(point, { remark }, seen),
      ),
    ),
    point.links.length > 0 &&
      h(
        "div",
        "field",
        h("span", {}, "Links"),
        h("div", "chips", ...pointsAt(point.links).map((other) => chip(point, other))),
      ),
  ];
}

/** @param {Point} point */
function aboutCell(point) {
  const cell = continOf(point);
  /** @param {string} name @returns {(value: string, seen?: number) => unknown} */
  const set = (name) => (value, seen) =>
    send({ op: "name", point: point.id, fields: { [name]: value.trim() || null } }, seen);
  const name = h("input", {
    type: "text",
    id: "name",
    ariaLabel: "Name",
    placeholder: nameOf({ id: cell.id }),
    maxLength: 250,
    autocomplete: "off",
    spellcheck: false,
  });
  const colour = h("input", {
    type: "color",
    ariaLabel: "Colour",
    value: colourOf(cell),
    onchange: () => set("colour")(colour.value),
  });
  const type = h("input", { type: "text", maxLength: 250, placeholder: "neuron, muscle, …" });
  return [
    h("div", "heading", colour, textBox(name, cell.name ?? "", set("name"))),
    field("Type", textBox(type, cell.type ?? "", set("type"))),
  ];
}

/** @param {Point} mark */
function aboutMark(mark) {
  const withdraw = () => send({ op: "withdraw", point: mark.id });
  const kinds = ["chemical", "electrical"].map((kind) => [kind, KINDS[kind]]);
  return [
    h("div", "heading", dot(KIND_COLOURS[mark.kind]), h("h2", {}, partnersOf(mark))),
    field(
      "Kind",
      choice("Kind", kinds, mark.kind, (kind) => change(mark, { kind })),
    ),
    h(
      "div",
      "chips",
      button("Change partners", () => startPartners(mark)),
      button("Second opinion", () => startOpinion(mark)),
    ),
    ...mark.opinions.map((opinion) =>
      h(
        "p",
        "opinion",
        h("span", {}, h("b", {}, opinion.scorer), `: ${opinion.kind ? partnersOf(opinion) : "no synapse"}`),
        opinion.scorer === state.person && button("Withdraw", withdraw, "quiet"),
      ),
    ),
  ];
}

/** @param {Point} point @param {string} label @param {"ending" | "size"} name @param {string[]} values */
function optional(point, label, name, values) {
  const options = [["", "–"], ...values.map((value) => [value])];
  return field(
    label,
    choice(label, options, point[name] ?? "", (value) => change(point, { [name]: value || null })),
  );
}

/**
 * Saved when it is left; Esc puts the old text back.
 * @param {HTMLInputElement | HTMLTextAreaElement} box @param {string} value @param {(value: string, seen: number) => unknown} save
 */
function textBox(box, value, save) {
  let seen = copy.revision;
  box.value = value;
  box.onfocus = () => (seen = copy.revision);
  box.onkeydown = (event) => void (event.key === "Escape" && (box.value = value));
  box.onchange = () => box.value !== value && save((value = box.value), seen);
  return box;
}

/** @param {Point} point @param {Point} other */
function chip(point, other) {
  const text = `section ${sectionOf(other)?.number}`;
  return h(
    "span",
    "chip",
    button(text, () => goTo(other.id)),
    button("×", () => cut(point, other), "", `Cut the link to ${text}`),
  );
}
