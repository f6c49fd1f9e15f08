// What comes before the tracing: signing in, and choosing a project.

import { call } from "../data/api.js";
import { h } from "../dom.js";

/** @type {Promise<any> | undefined} */
let signingIn;

/** @param {string} title @param {...import("../dom.js").Child} content */
export function welcome(title, ...content) {
  const logo = h("img", { src: "/web/icon.svg", alt: "", width: 44, height: 44 });
  const dialog = h(
    "dialog",
    { className: "welcome", ariaLabel: title },
    logo,
    h("h2", {}, title),
    ...content,
  );
  dialog.onclose = () => dialog.isConnected && dialog.showModal();
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** @param {string[]} projects */
export const projectLinks = (projects) =>
  h(
    "div",
    "projects",
    ...projects.map((project) => h("a", { href: `/?${new URLSearchParams({ project })}` }, project)),
  );

/** @param {boolean} withPassword */
export function signIn(withPassword) {
  return (signingIn ??= new Promise((resolve) => {
    const name = h("input", { type: "text", required: true, maxLength: 250, autocomplete: "username" });
    const password = h("input", { type: "password", required: true, autocomplete: "current-password" });
    const complaint = h("p", { className: "complaint", role: "alert" });
    const form = h(
      "form",
      {},
      h("label", {}, "Your name", name),
      withPassword
        ? h("label", {}, "Password", password)
        : h("p", {}, "Your edits are kept under it, and only you can undo them."),
      complaint,
      h("button", "primary", withPassword ? "Sign in" : "Start tracing"),
    );
    const dialog = welcome("Wirework", form);
    form.onsubmit = async (event) => {
      event.preventDefault();
      try {
        await call("/api/sign-in", { name: name.value, password: password.value });
        const me = await call("/api/me");
        if (!me.name) throw new Error("This browser refused the cookie. Allow cookies for this address.");
        dialog.remove();
        signingIn = undefined;
        resolve(me);
      } catch (error) {
        complaint.textContent = /** @type {Error} */ (error).message;
      }
    };
  }));
}
