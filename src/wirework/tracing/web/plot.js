// The inside of the 3D view's frame: it is sent figures, and answers with the point that was clicked.

const plot = /** @type {any} */ (document.getElementById("plot"));
const { Plotly } = /** @type {any} */ (window);

const AXIS = { color: "#9aa4b2", gridcolor: "#2b313b", zerolinecolor: "#2b313b", showspikes: false };

/** @type {number | undefined} */
let hovered;
let pressed = { x: 0, y: 0 };
let isListening = false;

addEventListener("message", async ({ origin, data: { data, layout } }) => {
  if (origin !== location.origin) return;
  for (const axis of ["xaxis", "yaxis", "zaxis"]) Object.assign(layout.scene[axis], AXIS);
  const dark = { paper_bgcolor: "#171a20", font: { ...layout.font, color: "#d5dae1", size: 11 } };
  const fitted = {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    legend: { ...layout.legend, title: {}, x: 0.01, y: 0.95 },
    uirevision: "kept",
  };
  await Plotly.react(
    plot,
    data,
    { ...layout, ...dark, ...fitted },
    { displayModeBar: false, responsive: true },
  );
  if (isListening) return;
  isListening = true;
  plot.on("plotly_hover", (/** @type {any} */ event) => (hovered = event.points[0].customdata));
  plot.on("plotly_unhover", () => (hovered = undefined));
});

// Plotly's own click fires at the start of every drag that begins on a cell.
addEventListener("pointerdown", ({ x, y }) => (pressed = { x, y }), true);
addEventListener(
  "pointerup",
  ({ x, y }) => {
    if (hovered && Math.hypot(x - pressed.x, y - pressed.y) < 5)
      parent.postMessage({ point: hovered }, location.origin);
    parent.focus(); // the keys belong to the tracing
  },
  true,
);

export {};
