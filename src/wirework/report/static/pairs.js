// @ts-check
// The pairs that pairs.py packed, strongest first.

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 */
export function element(selector, type) {
  const found = document.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** @param {string} text base64 */
function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes.buffer;
}

/** @type {{preCells: string[], postCells: string[], places: string, columns: Record<string, string>}} */
const packed = JSON.parse(element("#data", HTMLScriptElement).text);

export const { preCells, postCells } = packed;
/** Each pair's row times the number of columns, plus its column. */
export const places = new Uint32Array(unpack(packed.places));
export const preOf = places.map((place) => Math.floor(place / postCells.length));
export const postOf = places.map((place) => place % postCells.length);
export const columns = Object.fromEntries(
  Object.entries(packed.columns).map(([name, text]) => [name, new Float32Array(unpack(text))]),
);

/** @param {number} value */
export function formatted(value, digits = 3) {
  const size = Math.abs(value);
  if (Number.isNaN(value)) return "–";
  if (size === 0) return "0";
  const text =
    size < 1e-3 || size >= 1e7
      ? value.toExponential(1)
      : value.toLocaleString("en", size < 10 ** digits ? { maximumSignificantDigits: digits } : { maximumFractionDigits: 0 });
  return text.replaceAll("-", "−");
}
