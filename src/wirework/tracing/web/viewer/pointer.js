// Mouse, trackpad and pen. One button and plain scrolling are enough for everything.

import { step } from "../actions/moving.js";
import { click, move } from "../actions/tracing.js";
import { copy } from "../data/copy.js";
import { changed, settings, state } from "../state.js";
import { apart, pan, showing, stepOf, through, zoomBy } from "./geometry.js";
import { panes } from "./panes.js";
import { pointUnder } from "./sight.js";

/** @import { Pane } from "./panes.js" */

const SLOP = 5; // a hand that clicks quickly is still moving
const DOUBLE_MS = 250;
const SCROLL_PER_SECTION = 60;

let scrolled = 0;
let pinched = 1;
let pressedAt = 0;
/** Elegance starts a cell with a double click, which here would add a second point in the next section. */
let isEcho = false;

export function listenToPointer() {
  for (const pane of panes) {
    const { element } = pane;
    element.onpointerdown = (event) => press(pane, event);
    element.onmousedown = ({ detail, timeStamp }) => {
      isEcho = detail > 1 && timeStamp - pressedAt < DOUBLE_MS;
      pressedAt = timeStamp;
    };
    element.oncontextmenu = (event) => event.preventDefault();
    element.onpointermove = (event) => hover(pane, event);
    element.onpointerleave = () => panes.forEach(({ cursor }) => (cursor.hidden = true));
    element.addEventListener("wheel", (event) => wheel(pane, event), { passive: false });
    // Safari tells of a pinch in its own way.
    for (const name of ["gesturestart", "gesturechange"]) {
      element.addEventListener(name, (event) => {
        const pinch = /** @type {MouseEvent & {scale: number}} */ (event);
        event.preventDefault();
        if (name === "gesturechange") zoomBy(pinch.scale / pinched, within(pane, pinch));
        pinched = pinch.scale;
      });
    }
  }
}

/** @param {Pane} pane @param {MouseEvent} event */
function within(pane, event) {
  const box = pane.element.getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}

/** The other panes show the same place. @param {Pane} pane @param {PointerEvent} event */
function hover(pane, event) {
  const at = within(pane, event);
  for (const other of panes) {
    other.cursor.hidden = other === pane;
    other.cursor.style.translate = `${at.x}px ${at.y}px`;
  }
  if (!event.buttons)
    pane.element.classList.toggle("over-point", Boolean(pane.section && pointUnder(pane.section, at)));
}

/** @param {Pane} pane @param {PointerEvent} event */
function press(pane, event) {
  const { element, section } = pane;
  if (!event.isPrimary) return;
  // A click that only leaves a text box must not add a point.
  const wasTyping = document.activeElement?.matches("input[type=text], input[type=search], textarea");
  const [start, seen, until] = [within(pane, event), copy.revision, new AbortController()];
  const point = section && event.button === 0 ? pointUnder(section, start) : undefined;
  let [last, isDrag] = [start, false];
  element.setPointerCapture(event.pointerId);

  /** @param {PointerEvent} moved */
  const drag = (moved) => {
    const at = within(pane, moved);
    if (!(isDrag ||= apart(at, start) > SLOP)) return;
    const shift = state.tool?.shift;
    if (shift && pane.offset === 0 && event.button === 0 && !event.shiftKey) {
      const { x, y } = stepOf(at.x - last.x, at.y - last.y);
      Object.assign(shift, { dx: shift.dx + x, dy: shift.dy + y });
      changed("view", "tool");
    } else if (section && point && !state.tool) {
      state.dragged = { id: point.id, ...through(showing(section).inverse(), at) };
      changed("view");
    } else pan(at.x - last.x, at.y - last.y);
    last = at;
  };

  /** @param {PointerEvent} ended */
  const release = (ended) => {
    const { dragged } = state;
    until.abort();
    state.dragged = null;
    changed("view");
    if (ended.type === "pointercancel" || !section) return;
    if (dragged) move(dragged, seen);
    else if (!isDrag && !isEcho && event.button !== 1 && (point || !wasTyping)) {
      click({ section, point, ...through(showing(section).inverse(), start) }, event.shiftKey);
    }
  };

  element.addEventListener("pointermove", drag, until);
  element.addEventListener("pointerup", release, until);
  element.addEventListener("pointercancel", release, until);
}

/** @param {Pane} pane @param {WheelEvent} event */
function wheel(pane, event) {
  event.preventDefault();
  const unit = event.deltaMode ? 33 : 1;
  const [x, y] = [event.deltaX * unit, event.deltaY * unit];
  const isPinch = event.ctrlKey || event.metaKey;
  const does = isPinch ? "zoom" : event.shiftKey ? "sections" : settings.scrolling;
  if (does === "pan") pan(-x, -y);
  else if (does === "zoom")
    zoomBy(2 ** -Math.max(Math.min(y / (isPinch ? 70 : 300), 0.4), -0.4), within(pane, event));
  else if (Math.abs((scrolled += y || x)) >= SCROLL_PER_SECTION) {
    step(Math.sign(scrolled));
    scrolled = 0;
  }
}
