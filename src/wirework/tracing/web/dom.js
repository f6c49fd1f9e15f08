// Elements are built from text, and never from HTML: a name is only ever a name.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]> | string} [properties] or the class
 * @param {...Child} children
 */
export function h(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, typeof properties === "string" ? { className: properties } : properties);
  fill(made, ...children);
  return made;
}

/** @param {Element} element @param {...Child} children */
export function fill(element, ...children) {
  element.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} text @param {() => unknown} action @param {string} [className] @param {string} [title] */
export const button = (text, action, className = "", title = "") =>
  h("button", { type: "button", onclick: action, className, title }, text);

/** @param {string} text @param {Node} control */
export const field = (text, control) => h("label", "field", h("span", {}, text), control);

/** @param {string} name @param {string[][]} options value and text @param {string} value @param {(value: string) => void} choose */
export function choice(name, options, value, choose) {
  const menu = h(
    "select",
    { ariaLabel: name },
    ...options.map(([v, text]) => h("option", { value: v }, text ?? v)),
  );
  menu.value = value;
  menu.onchange = () => choose(menu.value);
  return menu;
}

/** @param {string} text @param {boolean} checked @param {(checked: boolean) => void} set */
export function tick(text, checked, set) {
  const box = h("input", { type: "checkbox", checked, onchange: () => set(box.checked) });
  return h("label", "tick", box, text);
}

/** @param {string} name @param {(text: string) => void} search */
export function searchBox(name, search) {
  const box = h("input", { type: "search", placeholder: name, ariaLabel: name, maxLength: 250 });
  box.oninput = () => search(box.value.trim());
  return box;
}

/** @param {string} colour */
export function dot(colour) {
  const made = h("i", "dot");
  made.style.background = colour;
  return made;
}

/** @param {string} text */
export const empty = (text) => h("p", "empty", text);

/** @param {number} count @param {string} noun */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string[]} headings @param {HTMLElement[]} rows */
export const table = (headings, rows) =>
  h(
    "table",
    "list",
    h("thead", {}, h("tr", {}, ...headings.map((text) => h("th", {}, text)))),
    h("tbody", {}, ...rows),
  );

/** @param {Child[]} cells @param {() => unknown} [action] */
export function row(cells, action) {
  const made = h("tr", {}, ...cells.map((cell) => h("td", {}, cell)));
  if (action) {
    made.tabIndex = 0;
    made.onclick = (event) => event.target instanceof HTMLButtonElement || action();
    made.onkeydown = (event) => void (event.key === "Enter" && event.target === made && action());
  }
  return made;
}

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
