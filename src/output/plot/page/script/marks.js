// How an item is marked: a colour and a shape, so that nothing depends on colour alone.

import { svg } from "./dom.js";

/**
 * @typedef {object} Mark
 * @property {string} colour The name of a property in `theme.css`.
 * @property {string} shape An SVG path around the origin, about 2 across.
 */

export const RAMP_STEPS = 8;
const CATEGORY_COLOURS = 7;

const SHAPES = [
  "M-1 0A1 1 0 0 0 1 0A1 1 0 0 0-1 0Z", // circle
  "M-.88-.88H.88V.88H-.88Z", // square
  "M0-1.2L1.15.85H-1.15Z", // triangle
  "M0-1.25L1.1 0L0 1.25L-1.1 0Z", // diamond
  "M0 1.2L1.15-.85H-1.15Z", // triangle, point down
];

/**
 * @param {number} index
 * @returns {Mark} No two of the first 35 are alike.
 */
export function categoryMark(index) {
  return { colour: `--category-${index % CATEGORY_COLOURS}`, shape: SHAPES[index % SHAPES.length] };
}

/**
 * @param {number} step From 0, the best.
 * @param {number} shape
 * @returns {Mark}
 */
export function rampMark(step, shape) {
  return { colour: `--ramp-${step}`, shape: SHAPES[shape % SHAPES.length] };
}

/**
 * @param {string} property
 * @returns {string} Its colour in the theme that is in force, as `#rrggbb`.
 */
export function themeColour(property) {
  return getComputedStyle(document.documentElement).getPropertyValue(property).trim();
}

/**
 * @param {Mark} mark
 * @returns {SVGElement}
 */
export function swatch({ colour, shape }) {
  return svg(
    "svg",
    { class: "swatch", viewBox: "-1.3 -1.3 2.6 2.6", "aria-hidden": true },
    svg("path", { d: shape, style: `fill: var(${colour})` }),
  );
}
