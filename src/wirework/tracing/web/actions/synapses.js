// Marking synapses, carrying them on, and scoring others'.

import { copy, real } from "../data/copy.js";
import { continOf, labelOf, partnersOf, pointAt, pointsAt, pointsIn } from "../data/model.js";
import { send } from "../data/outbox.js";
import { say } from "../dialogs.js";
import { changed, indexOf, sectionOf, state, takeUp } from "../state.js";
import { aligned, aligning, apart, keepInSight, through } from "../viewer/geometry.js";
import { select, show, trail } from "./moving.js";
import { continuation, nextSection, proposal } from "./proposing.js";
import { rounded } from "./tracing.js";

/**
 * @import { Hit, Point, Ref, Tool } from "../types.js"
 * @typedef {NonNullable<Tool["mark"]>} Draft
 */

/** @param {"chemical" | "electrical"} kind */
export function startSynapse(kind) {
  takeUp({
    name: kind,
    hint: () => (kind === "chemical" ? "Click the synapse itself." : "Click the gap junction itself."),
    click(hit) {
      const draft = { section: hit.section.id, ...rounded(hit), kind, pre: null, post: [] };
      choosePartners(kind, draft, (mark) => select(send({ op: "add", ...mark, after: null })));
    },
  });
}

/** @param {Point} mark */
export function startPartners(mark) {
  const seen = copy.revision;
  choosePartners("partners", draftOf(mark, mark), ({ pre, post }) =>
    send({ op: "partners", point: mark.id, pre, post }, seen),
  );
}

/** @param {Point} mark */
export function startOpinion(mark) {
  const draft = draftOf(mark, { pre: null, post: [] });
  /** @param {{kind: string | null, pre: Ref | null, post: Ref[]}} scoring */
  const give = ({ kind, pre, post }) => {
    send({ op: "opinion", point: mark.id, kind, pre, post });
    takeUp(null);
  };
  const retype = () => {
    Object.assign(draft, { kind: draft.kind === "chemical" ? "electrical" : "chemical", post: [] });
    changed("tool", "view");
  };
  choosePartners("opinion", draft, give, () => [
    ["I agree", () => give(mark)],
    ["No synapse", () => give({ kind: null, pre: null, post: [] })],
    [draft.kind === "chemical" ? "A gap junction" : "Chemical", retype],
  ]);
}

/** @param {Point} mark @param {{pre: Ref | null, post: Ref[]}} partners @returns {Draft} */
const draftOf = ({ section, x, y, kind }, { pre, post }) => ({ section, x, y, kind, pre, post: [...post] });

/** @param {string} name @param {Draft} mark @param {(mark: Draft) => unknown} save @param {Tool["choices"]} [choices] */
function choosePartners(name, mark, save, choices) {
  const isWhole = () => mark.pre !== null && mark.post.length > 0;
  const finish = () => {
    if (!isWhole()) return say("It needs a cell on each side. Esc gives up.");
    save(mark);
    takeUp(null);
  };
  takeUp({
    name,
    mark,
    choices,
    finish,
    hint() {
      if (isWhole())
        return `${partnersOf(mark)}. Click another partner to add it, or a chosen one to take it out.`;
      if (mark.kind === "electrical")
        return mark.pre === null ? "Click one of the two cells." : "Click the other cell.";
      return mark.pre === null
        ? "Click the presynaptic cell."
        : `${labelOf(mark.pre)} → click each postsynaptic cell.`;
    },
    click({ point }) {
      if (point?.kind !== "cell")
        return say("Click a cell's point. A cell that has none here must be traced first.");
      const others = mark.post.filter((ref) => real(ref) !== point.id);
      if (mark.pre !== null && real(mark.pre) === point.id) mark.pre = null;
      else if (others.length < mark.post.length) mark.post = others;
      else if (mark.pre === null) mark.pre = point.id;
      else mark.post = mark.kind === "electrical" ? [point.id] : [...others, point.id];
      if (mark.kind === "electrical" && isWhole()) finish();
      changed("tool", "view");
    },
  });
}

/** Mark the same synapse in the next section. @param {Point} mark */
export async function carry(mark) {
  const section = nextSection(mark);
  if (!section) return say("There is no next section to carry it to.");
  const known = continuation(mark, section);
  if (known) return arrive(known.id);
  const place = await proposal();
  if (pointAt(state.selected)?.id !== real(mark.id)) return;
  carryTo(mark, { ...(place ?? through(aligning(section).inverse(), aligned(mark))), section });
}

/** @param {Point} mark @param {Hit} hit */
export function carryTo(mark, hit) {
  /** @type {string[]} */
  const untraced = [];
  /** The same cell's point in the new section; failing that, the old point still names the cell. @param {Ref} ref */
  const follow = (ref) => {
    const old = pointAt(ref);
    if (!old) return ref;
    const linked = pointsAt(old.links).filter((point) => point.section === hit.section.id);
    const same = linked.length
      ? linked
      : pointsIn(hit.section.id).filter((point) => continOf(point).id === continOf(old).id);
    if (!same.length) untraced.push(labelOf(ref));
    return same.sort((one, other) => apart(one, hit) - apart(other, hit))[0]?.id ?? old.id;
  };
  const pre = mark.pre === null ? null : follow(mark.pre);
  const post = [...new Set(mark.post.map(follow))].filter((ref) => ref !== pre);
  const key = send({
    op: "add",
    section: hit.section.id,
    ...rounded(hit),
    kind: mark.kind,
    pre,
    post,
    after: mark.id,
  });
  trail.push([key, mark.id]);
  arrive(key);
  if (untraced.length)
    say(
      `${untraced.join(", ")} has no point in section ${hit.section.number}, so the mark names its earlier one.`,
    );
}

/** @param {Ref} ref */
function arrive(ref) {
  const mark = pointAt(ref);
  if (!mark || !sectionOf(mark)) return;
  select(ref);
  show(indexOf(mark.section));
  keepInSight(mark);
}
