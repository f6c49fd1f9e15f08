import { listenToKeys } from "./actions/commands.js";
import { tendSelection } from "./actions/moving.js";
import { openPlace } from "./actions/place.js";
import { keepProposing } from "./actions/proposing.js";
import { call, Refusal } from "./data/api.js";
import { copy, readSections } from "./data/copy.js";
import { goLive } from "./data/live.js";
import { openOutbox } from "./data/outbox.js";
import { say } from "./dialogs.js";
import { byId, h } from "./dom.js";
import { openCells } from "./panels/cells.js";
import { openDisplay } from "./panels/display.js";
import { openDock } from "./panels/dock.js";
import { openFinder } from "./panels/finder.js";
import { openHeader } from "./panels/header.js";
import { openInspector } from "./panels/inspector.js";
import { openSaving } from "./panels/saving.js";
import { openTools } from "./panels/tools.js";
import { projectLinks, signIn, welcome } from "./panels/welcome.js";
import { state } from "./state.js";
import { openPanes } from "./viewer/panes.js";
import { listenToPointer } from "./viewer/pointer.js";

async function start() {
  let me = await call("/api/me");
  if (!me.name) me = await signIn(me.accounts);
  const project =
    new URLSearchParams(location.search).get("project") ?? (me.projects.length === 1 ? me.projects[0] : "");
  if (!me.projects.includes(project)) return welcome("Choose a project", projectLinks(me.projects));
  Object.assign(state, { person: me.name, project });
  history.replaceState(null, "", `?${new URLSearchParams({ project })}${location.hash}`);
  document.title = `${project} · Wirework`;

  const overview = await readSections();
  copy.revision = overview.revision;
  if (!state.sections.length) {
    const command = h("code", {}, "wirework trace add-images");
    return welcome(
      `${project} has no sections yet`,
      h("p", {}, "Add micrographs with ", command, ", then reload this page."),
    );
  }
  byId("app").hidden = false;
  openOutbox();
  openHeader(me.projects);
  for (const open of [
    openSaving,
    openTools,
    openFinder,
    openInspector,
    openDisplay,
    openCells,
    openDock,
    openPanes,
  ])
    open();
  await openPlace(overview.last);
  for (const begin of [listenToPointer, listenToKeys, tendSelection, keepProposing, goLive]) begin();
  // Unsent edits are in the browser's storage, so they outlast the reload.
  addEventListener("signed-out", () =>
    signIn(me.accounts).then((now) => now.name === state.person || location.reload()),
  );
  byId("app").ariaBusy = "false";
}

addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof Refusal)) return;
  event.preventDefault();
  say(event.reason.message);
});

start().catch((error) => {
  welcome("The project could not be opened", h("p", {}, `${error.message} Reload the page to try again.`));
  if (!(error instanceof Refusal)) throw error;
});
