// Numbers and cells, spelt for reading. The download and the commands use the exact cells instead.

/** @import { Column } from "./payload.js" */

/** A fraction that takes more characters than this is rounded. */
const LONGEST_FRACTION = 9;

/**
 * @param {number} count
 * @returns {string} Such as "3,938".
 */
export function grouped(count) {
  return count.toLocaleString("en-US");
}

/**
 * @param {number} count
 * @param {string} noun
 * @returns {string} Such as "1 row" or "3,938 rows".
 */
export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {number} value
 * @param {number} digits How many significant digits to keep. The whole part is never rounded off.
 * @returns {string}
 */
export function rounded(value, digits) {
  const wholeDigits = Math.ceil(Math.log10(Math.abs(value) + 1));
  const precision = wholeDigits > 15 ? digits : Math.max(digits, wholeDigits);
  return String(Number(value.toPrecision(precision)));
}

/**
 * @param {string} text
 * @param {number} length
 * @returns {string} At most `length` characters, ending in an ellipsis if some were left out.
 */
export function shortened(text, length) {
  if (text.length <= length) {
    return text;
  }
  const characters = [...text.slice(0, 2 * length)];
  return `${characters.slice(0, Math.max(1, length - 1)).join("")}…`;
}

/**
 * @param {string} text
 * @returns {string} With a visible mark for each control code, and each code that reorders a line.
 */
export function printable(text) {
  return text.replace(/[\t\n\r]/g, " ").replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, "\ufffd");
}

/**
 * @param {Column} column
 * @returns {boolean}
 */
export function isNumeric(column) {
  return column.kind === "number" || column.kind === "integer";
}

/**
 * @param {Column} column
 * @param {number} index
 * @returns {string}
 */
export function cellText(column, index) {
  const cell = column.cells[index];
  if (cell === null) {
    return "–";
  }
  if (column.kind === "number" && cell.length > LONGEST_FRACTION && cell.includes(".")) {
    return rounded(Number(cell), 6);
  }
  return printable(cell);
}
