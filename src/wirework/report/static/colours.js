// @ts-check
// Blue for positive weights and orange for negative ones, which stay apart in colour blindness.
import { formatted } from "./pairs.js";

const SHADES = 64;

/** @param {number[][]} stops colours as red, green and blue */
function ramp(stops) {
  return Array.from({ length: SHADES + 1 }, (_, shade) => {
    const at = (shade / SHADES) * (stops.length - 1);
    const [low, high] = [stops[Math.floor(at)], stops[Math.ceil(at)]];
    return `rgb(${low.map((value, channel) => Math.round(value + (high[channel] - value) * (at % 1)))})`;
  });
}

const POSITIVE = ramp([[246, 248, 251], [110, 175, 222], [0, 114, 178], [4, 66, 124], [6, 28, 66]]);
const NEGATIVE = ramp([[246, 248, 251], [246, 178, 107], [213, 94, 0], [178, 66, 0], [138, 42, 0]]);

/**
 * Shade follows the square root, so that a few strong weights do not wash out the rest.
 * @param {number} value
 * @param {number} largest
 */
export function colour(value, largest) {
  const shade = Math.round(SHADES * Math.sqrt(Math.min(Math.abs(value) / largest, 1)));
  return (value < 0 ? NEGATIVE : POSITIVE)[shade];
}

/**
 * @param {number} largest
 * @param {boolean} signed
 */
export function swatches(largest, signed) {
  const shares = signed ? [-1, -0.3, -0.05, 0, 0.05, 0.3, 1] : [0, 0.03, 0.1, 0.3, 0.6, 1];
  return shares.map((share) => {
    const value = Number((share * largest).toPrecision(2));
    const swatch = document.createElement("span");
    swatch.textContent = formatted(value);
    swatch.style.borderColor = colour(value, largest);
    return swatch;
  });
}
