import { state } from "../state.js";

const PATIENCE_MS = 45_000;

export class Refusal extends Error {
  /** @param {string} kind @param {string} message */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

/** @param {string} path */
export const address = (path) => `/api/projects/${encodeURIComponent(state.project)}/${path}`;

/** Fails only with a `Refusal`. @param {string} url @param {object} [body] @returns {Promise<any>} */
export async function call(url, body) {
  const posting = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
  };
  const response = await fetch(url, { ...posting, signal: AbortSignal.timeout(PATIENCE_MS) }).catch(
    () => null,
  );
  const answer = await response?.json().catch(() => null);
  if (response?.ok && answer) return answer;
  if (answer?.error === "sign-in") dispatchEvent(new Event("signed-out"));
  if (answer?.error) throw new Refusal(answer.error, answer.message);
  if (response?.status === 500) throw new Refusal("failure", "The server failed. Its log says why.");
  throw new Refusal("away", "The server cannot be reached.");
}

/** Ask about this project. @param {string} path @param {Record<string, unknown>} [query] */
export function get(path, query = {}) {
  const given = Object.entries(query).flatMap(([name, value]) =>
    [value].flat().flatMap((each) => (each === null || each === undefined ? [] : [[name, String(each)]])),
  );
  return call(address(given.length ? `${path}?${new URLSearchParams(given)}` : path));
}
