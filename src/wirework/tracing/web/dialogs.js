import { button, byId, fill, h } from "./dom.js";

let fading = 0;

/** Something worth knowing, which needs no answer. @param {string} text */
export function say(text) {
  const toast = byId("toast");
  fill(toast, text);
  toast.hidden = false;
  clearTimeout(fading);
  fading = setTimeout(() => (toast.hidden = true), 2500 + 50 * text.length);
}

/** @param {string} title @param {...import("./dom.js").Child} content */
export function openDialog(title, ...content) {
  const dialog = h("dialog", { ariaLabel: title }, h("h2", {}, title), ...content);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Cancel has the focus, so that a habit of pressing Space never agrees to anything.
 * @param {string} title @param {string} text @param {string[]} answers
 * @returns {Promise<number>} which answer, or -1
 */
export function ask(title, text, answers) {
  return new Promise((resolve) => {
    /** @param {number} answer */
    const give = (answer) => () => {
      resolve(answer);
      dialog.close();
    };
    const cancel = button("Cancel", give(-1));
    const buttons = answers.map((answer, n) => button(answer, give(n), "primary"));
    const dialog = openDialog(title, h("p", {}, text), h("div", "answers", cancel, ...buttons));
    dialog.addEventListener("close", () => resolve(-1));
    cancel.focus();
  });
}
