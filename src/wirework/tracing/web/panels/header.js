import { COMMANDS } from "../actions/commands.js";
import { goTo, show, step } from "../actions/moving.js";
import { call } from "../data/api.js";
import { colourOf } from "../data/model.js";
import { outbox } from "../data/outbox.js";
import { ask, openDialog, say } from "../dialogs.js";
import { button, byId, choice, counted, fill, h } from "../dom.js";
import { state, watch } from "../state.js";
import { keyCap } from "./tools.js";

const MOST_FACES = 6;
const MOUSE = [
  ["Click", "Add a point, link it and move on"],
  ["Click a point", "Select it, to go on or branch"],
  ["Shift+click", "Start a new cell; on a point, join to it"],
  ["Right click", "Add a point, even on top of another"],
  ["Drag", "Pan, or move a point"],
  ["Scroll, pinch", "Zoom"],
  ["Shift+scroll", "Go through the sections"],
];

/** @param {string[]} projects */
export function openHeader(projects) {
  const change = (/** @type {string} */ project) => location.assign(`/?${new URLSearchParams({ project })}`);
  fill(
    byId("project"),
    projects.length > 1
      ? choice(
          "Project",
          projects.map((name) => [name]),
          state.project,
          change,
        )
      : state.project,
  );
  byId("help").onclick = showKeys;
  openStepper();
  let shown = "";
  watch(["people"], () => {
    const others = state.people.map(([name]) => name).filter((name) => name !== state.person);
    if (shown === (shown = JSON.stringify(others))) return;
    const rest = others.slice(MOST_FACES);
    fill(
      byId("people"),
      rest.length > 0 && h("span", { title: rest.join(", ") }, `+${rest.length}`),
      ...others.slice(0, MOST_FACES).map((name) => face(name, `Go to ${name}`, () => visit(name))),
      face(state.person, `${state.person} (you)`, signOut),
    );
  });
}

function openStepper() {
  const slider = h("input", {
    type: "range",
    min: "0",
    ariaLabel: "Section",
    oninput: () => show(slider.valueAsNumber),
  });
  const place = h("output");
  fill(
    byId("stepper"),
    button("‹", () => step(-1), "", "Previous section (A)"),
    slider,
    button("›", () => step(1), "", "Next section (D)"),
    place,
  );
  watch(["view"], () => {
    Object.assign(slider, { max: state.sections.length - 1, value: state.index });
    fill(
      place,
      "Section ",
      h("b", {}, String(state.sections[state.index].number)),
      ` of ${state.sections.at(-1)?.number}`,
    );
  });
}

/** @param {string} name @param {string} title @param {() => unknown} action */
function face(name, title, action) {
  const made = button([...name].slice(0, 2).join(""), action, "face", title);
  made.ariaLabel = title;
  made.style.background = colourOf({ id: 0, name });
  return made;
}

/** @param {string} name */
function visit(name) {
  const point = state.people.find((person) => person[0] === name)?.[1];
  return point ? goTo(point) : say(`${name} has no point selected.`);
}

async function signOut() {
  const left = outbox.waiting.length;
  const text = left
    ? `${counted(left, "edit")} will wait in this browser until you sign in again.`
    : "Nothing is waiting to be sent.";
  if (await ask(`You are ${state.person}`, text, ["Sign out"])) return;
  await call("/api/sign-out", {});
  location.reload();
}

function showKeys() {
  /** @param {string} title @param {[Node[], string][]} rows */
  const group = (title, rows) =>
    h(
      "section",
      {},
      h("h3", {}, title),
      ...rows.map(([keys, does]) => h("p", {}, h("span", {}, does), h("span", {}, ...keys))),
    );
  const groups = Object.entries(COMMANDS).map(([title, all]) =>
    group(
      title,
      all.map(({ keys, does }) => [keys.slice(0, 2).map(keyCap), does]),
    ),
  );
  const mouse = group(
    "Mouse and trackpad",
    MOUSE.map(([how, does]) => [[h("kbd", {}, how)], does]),
  );
  const close = button("Close", () => dialog.close(), "close");
  const dialog = openDialog("Keys", close, h("div", "keys", mouse, ...groups));
  dialog.classList.add("wide");
  dialog.onkeydown = (event) => {
    if (event.key !== "?") return;
    event.preventDefault();
    dialog.close();
  };
}
