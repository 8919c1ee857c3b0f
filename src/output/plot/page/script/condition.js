// The selection as a condition for `--keep`, which must pass exactly the selected items.

/** @import { Axis } from "./answer.js" */
/** @import { Column } from "./payload.js" */
/** @import { State } from "./state.js" */
import { isNumeric } from "./text.js";

/**
 * @param {State} state
 * @returns {string | null} Null if nothing narrows the selection.
 */
export function selectionCondition(state) {
  const { answer, selection } = state;
  if (selection.length === answer.size && answer.payload.note === null) {
    return null;
  }
  const tests = [...state.brushes.keys()].map((axis) => brushTest(state, axis));
  for (const [{ columns, of }, excluded] of state.excluded) {
    const firsts = answer.groupBy(columns).firsts.filter((item) => !excluded.has(of[item]));
    tests.push(groupTest(columns, firsts));
  }
  if (selection.length === 0) {
    return `${answer.identity.name} < 0`;
  }
  if (state.selectsOnlyChosen || tests.includes(null)) {
    return listTest(answer.identity, [...selection.slice().sort()]);
  }
  return tests.filter((test) => test !== "").join(" and ") || null;
}

/**
 * @param {State} state
 * @param {Axis} axis
 * @returns {string | null} Empty if every item passes, and null if no test on its column is exact.
 */
function brushTest(state, axis) {
  const { column, values } = axis;
  const brush = state.brushes.get(axis);
  if (brush === undefined || !column.printed) {
    return null;
  }
  const { positions } = state.scale(axis);
  const inside = state.answer
    .items()
    .filter((item) => brush.low <= positions[item] && positions[item] <= brush.high);
  if (inside.length === values.length) {
    return "";
  }
  if (axis.levels.length > 0) {
    return listTest(column, [...inside]);
  }
  const present = inside.filter((item) => !Number.isNaN(values[item]));
  const range = present.length === 0 ? "" : rangeTest(axis, present);
  if (range === null || present.length === inside.length) {
    return range;
  }
  return orMissing(column, range);
}

/**
 * @param {Axis} axis
 * @param {Uint32Array} items All those whose values lie in some range.
 * @returns {string | null}
 */
function rangeTest({ column, values }, items) {
  const least = items.reduce((a, b) => (values[b] < values[a] ? b : a));
  const greatest = items.reduce((a, b) => (values[b] > values[a] ? b : a));
  // Long integers and fine timestamps can differ although their doubles do not.
  const isAmbiguous = (/** @type {number} */ end) =>
    items.some((item) => values[item] === values[end] && column.cells[item] !== column.cells[end]);
  if (isAmbiguous(least) || isAmbiguous(greatest)) {
    return null;
  }
  const name = quotedName(column);
  const low = literal(column, column.cells[least] ?? "");
  const high = literal(column, column.cells[greatest] ?? "");
  if (low === high) {
    return `${name} = ${low}`;
  }
  if (!values.some((value) => value < values[least])) {
    return `${name} <= ${high}`;
  }
  if (!values.some((value) => value > values[greatest])) {
    return `${name} >= ${low}`;
  }
  return `${name} between ${low} and ${high}`;
}

/**
 * @param {Column[]} columns
 * @param {number[]} items One from each group that should pass.
 * @returns {string | null}
 */
function groupTest(columns, items) {
  if (!columns.every((column) => column.printed)) {
    return null;
  }
  if (columns.length === 1) {
    return listTest(columns[0], items);
  }
  const tests = items.map((item) => columns.map((c) => listTest(c, [item])).join(" and "));
  return `(${tests.join(" or ")})`;
}

/**
 * @param {Column} column
 * @param {number[]} items
 * @returns {string} A test that the column holds what it does for one of the items.
 */
function listTest(column, items) {
  const cells = new Set(items.map((item) => column.cells[item]));
  const literals = [...cells].filter((cell) => cell !== null).map((cell) => literal(column, cell));
  let test = "";
  if (literals.length > 0) {
    const list = literals.join(", ");
    test = `${quotedName(column)} ${literals.length === 1 ? `= ${list}` : `in (${list})`}`;
  }
  return cells.has(null) ? orMissing(column, test) : test;
}

/**
 * @param {Column} column
 * @param {string} test May be empty.
 * @returns {string}
 */
function orMissing(column, test) {
  const missing = `${quotedName(column)} is missing`;
  return test === "" ? missing : `(${test} or ${missing})`;
}

/**
 * @param {Column} column
 * @returns {string}
 */
function quotedName({ name }) {
  const isPlain = /^[a-z_]\w*(\(\w+\))?$/i.test(name) && !/^(not|and|or)\b/i.test(name);
  return isPlain ? name : `\`${name.replaceAll("`", "``")}\``;
}

/**
 * @param {Column} column
 * @param {string} cell
 * @returns {string}
 */
function literal(column, cell) {
  return isNumeric(column) ? cell : `"${cell.replaceAll('"', '""')}"`;
}
