// @ts-check
// The table of connections. Searching and sorting work on arrays; only one page is ever in the DOM.
import { columns, element, formatted, places, postCells, postOf, preCells, preOf } from "./pairs.js";

const PAGE_ROWS = 20;

const search = element("#search", HTMLInputElement);
const previous = element("#previous", HTMLButtonElement);
const next = element("#next", HTMLButtonElement);
const headings = [...element("#connections thead", HTMLTableSectionElement).querySelectorAll("button")];

let sorted = places.map((_, pair) => pair);
let matching = sorted;
let firstRow = 0;

/**
 * Each name's place in natural order, in which cell2 comes before cell10.
 * @param {string[]} names
 */
function ranks(names) {
  const { compare } = new Intl.Collator("en", { numeric: true });
  const rank = new Uint32Array(names.length);
  [...names.keys()].sort((a, b) => compare(names[a], names[b])).forEach((cell, place) => (rank[cell] = place));
  return rank;
}

/** @param {string} column */
function sortKeys(column) {
  if (column in columns) return columns[column];
  const [rank, cellOf] = column === "pre" ? [ranks(preCells), preOf] : [ranks(postCells), postOf];
  return cellOf.map((cell) => rank[cell]);
}

/** @param {HTMLButtonElement} heading */
function sortBy(heading) {
  const was = heading.parentElement?.getAttribute("aria-sort");
  const descending = was ? was === "ascending" : heading.value in columns;
  for (const other of headings) other.parentElement?.removeAttribute("aria-sort");
  heading.parentElement?.setAttribute("aria-sort", descending ? "descending" : "ascending");
  const keys = sortKeys(heading.value);
  sorted = sorted.slice().sort((a, b) => (descending ? keys[b] - keys[a] : keys[a] - keys[b]) || a - b);
  filter();
}

/**
 * @param {string[]} names
 * @param {string} text
 */
function containing(names, text) {
  const wanted = text.trim().toLowerCase();
  return names.map((name) => name.toLowerCase().includes(wanted));
}

function filter() {
  const text = search.value;
  let [pre, post] = [containing(preCells, text), containing(postCells, text)];
  if (pre.includes(true) || post.includes(true)) {
    matching = sorted.filter((pair) => pre[preOf[pair]] || post[postOf[pair]]);
  } else {
    // No name holds the whole text, so it may name both ends.
    const [, from = text, to = ""] = text.match(/(.*?)(?:->|>|→)(.*)/) ?? text.match(/(\S+)\s+(.*)/) ?? [];
    [pre, post] = [containing(preCells, from), containing(postCells, to)];
    matching = sorted.filter((pair) => pre[preOf[pair]] && post[postOf[pair]]);
  }
  showFrom(0);
}

/** @param {number} pair */
function tableRow(pair) {
  const row = document.createElement("tr");
  row.insertCell().textContent = preCells[preOf[pair]];
  row.insertCell().textContent = postCells[postOf[pair]];
  for (const { value: column } of headings.slice(2)) {
    const value = columns[column][pair];
    const textContent = column === "probability" ? value.toFixed(2) : formatted(value);
    Object.assign(row.insertCell(), { className: "numeric", textContent });
  }
  return row;
}

/** @param {number} first */
function showFrom(first) {
  firstRow = first;
  const page = matching.subarray(first, first + PAGE_ROWS);
  element("#connections tbody", HTMLTableSectionElement).replaceChildren(...Array.from(page, tableRow));
  const [from, to, all] = [first + 1, first + page.length, matching.length].map((n) => n.toLocaleString("en"));
  element("#shown", HTMLSpanElement).textContent = page.length ? `${from}–${to} of ${all}` : "No connections";
  previous.disabled = first === 0;
  next.disabled = first + PAGE_ROWS >= matching.length;
}

for (const heading of headings) heading.addEventListener("click", () => sortBy(heading));
search.addEventListener("input", filter);
previous.addEventListener("click", () => showFrom(firstRow - PAGE_ROWS));
next.addEventListener("click", () => showFrom(firstRow + PAGE_ROWS));
filter();
