// The answer that the page shows: its items, their names, and the axes that they can be drawn on.

/** @import { Column, CriterionPayload, Grouping, Payload, Span } from "./payload.js" */
import { decodeNumbers } from "./payload.js";
import { cellText, isNumeric, printable } from "./text.js";

/**
 * A column that can be drawn: a criterion, or another column of numbers.
 * @typedef {object} Axis
 * @property {string} name
 * @property {Column} column
 * @property {boolean} isCriterion
 * @property {boolean} maximise Whether higher values go on top, and a missing one at the low end.
 * @property {string[]} levels
 * @property {Float64Array} values One for each item. NaN is missing.
 * @property {Float64Array} sample Empty unless it is a criterion.
 */

/** @typedef {Axis & {spans: Span[], weight: number}} Criterion */

/**
 * @typedef {object} Groups
 * @property {Uint32Array} of Each item's group. Groups are numbered as they first appear.
 * @property {number[]} firsts The first item of each group.
 */

export class Answer {
  /** @param {Payload} payload */
  constructor(payload) {
    this.payload = payload;
    this.noun = payload.members === null ? "row" : "combo";
    this.identity = payload.columns[payload.identity];
    this.numbers = decodeNumbers(this.identity.cells);
    this.size = this.numbers.length;
    this.label = payload.label === null ? null : payload.columns[payload.label];
    this.criteria = payload.criteria.map((criterion) => readCriterion(criterion, payload.columns));

    const itemColumns = payload.columns.filter((column) => !column.ofMembers);
    const criterionColumns = new Set(this.criteria.map((criterion) => criterion.column));
    /** The items' columns that are not criteria. */
    this.otherColumns = itemColumns.filter((column) => !criterionColumns.has(column));
    this.memberColumns = payload.columns.filter((column) => column.ofMembers);
    const plottable = this.otherColumns.filter(
      (column) => isNumeric(column) && column !== this.identity,
    );
    /** @type {Axis[]} */
    this.axes = [...this.criteria, ...[...plottable, this.identity].map(plainAxis)];

    /** Items compete only within a part of `--by`, or with combos of their own size. */
    this.parts = this.groupBy(this.columnsOf("part", "size"));
    /** 1 for each item that nothing dominates. */
    this.isOnFront = new Uint8Array(this.size).fill(1);
    for (const column of this.columnsOf("layer")) {
      this.isOnFront = Uint8Array.from(column.cells, (cell) => Number(cell === "1"));
    }
    for (const column of this.columnsOf("dominators")) {
      this.isOnFront = Uint8Array.from(column.cells, (cell) => Number(cell === "0"));
    }
  }

  /** @returns {Uint32Array} Every item, in the answer's order. */
  items() {
    return new Uint32Array(this.size).map((_, item) => item);
  }

  /**
   * @param {...Grouping["role"]} roles
   * @returns {Column[]}
   */
  columnsOf(...roles) {
    const groupings = this.payload.groupings.filter((grouping) => roles.includes(grouping.role));
    return groupings.flatMap(({ columns }) => columns.map((index) => this.payload.columns[index]));
  }

  /**
   * @param {Column[]} columns
   * @returns {Groups} The items, grouped by their cells in those columns.
   */
  groupBy(columns) {
    /** @type {Map<string, number>} */
    const known = new Map();
    /** @type {number[]} */
    const firsts = [];
    const of = this.items().map((item) => {
      const key = JSON.stringify(columns.map((column) => column.cells[item]));
      const group = known.get(key) ?? firsts.push(item) - 1;
      known.set(key, group);
      return group;
    });
    return { of, firsts };
  }

  /**
   * @param {number} item
   * @returns {string} Its label, with its number if another has the same. Else such as "row 12".
   */
  name(item) {
    const numbered = `${this.noun} ${this.identity.cells[item]}`;
    if (this.label === null || this.label.ofMembers || this.label.cells[item] === null) {
      return numbered;
    }
    const { cells } = this.label;
    const isUnique = cells.indexOf(cells[item]) === cells.lastIndexOf(cells[item]);
    return cellText(this.label, item) + (isUnique ? "" : ` (${numbered})`);
  }

  /**
   * @param {number} item
   * @returns {number[]} Indices among the cells of the members' columns. A row has none.
   */
  members(item) {
    return this.payload.members?.[item] ?? [];
  }

  /**
   * @param {number} member
   * @returns {string}
   */
  memberName(member) {
    if (this.label?.ofMembers && this.label.cells[member] !== null) {
      return cellText(this.label, member);
    }
    return `row ${this.memberNumber(member)}`;
  }

  /**
   * @param {number} member
   * @returns {string | null} Its `_row`.
   */
  memberNumber(member) {
    return this.memberColumns[0].cells[member];
  }
}

/**
 * @param {Axis} axis
 * @returns {string} Such as "lower" or "later".
 */
export function betterWord(axis) {
  if (["date", "time", "timestamp"].includes(axis.column.kind)) {
    return axis.maximise ? "later" : "earlier";
  }
  return axis.maximise ? "higher" : "lower";
}

/**
 * @param {Axis} axis
 * @param {number} item
 * @param {number} other
 * @returns {boolean} Whether `item` is the better of the two there. Missing is worst.
 */
export function isBetter(axis, item, other) {
  const value = axis.values[item];
  const otherValue = axis.values[other];
  if (Number.isNaN(otherValue)) {
    return !Number.isNaN(value);
  }
  if (value === otherValue && axis.column.kind === "integer" && axis.levels.length === 0) {
    // Integers past 2^53 can differ although their doubles do not.
    const gap = BigInt(axis.column.cells[item] ?? 0) - BigInt(axis.column.cells[other] ?? 0);
    return axis.maximise ? gap > 0n : gap < 0n;
  }
  return axis.maximise ? value > otherValue : value < otherValue;
}

/**
 * @param {Column} column
 * @returns {Axis}
 */
function plainAxis(column) {
  return {
    name: printable(column.name),
    column,
    isCriterion: false,
    maximise: true,
    levels: [],
    values: decodeNumbers(column.cells),
    sample: new Float64Array(),
  };
}

/**
 * @param {CriterionPayload} criterion
 * @param {Column[]} columns
 * @returns {Criterion}
 */
function readCriterion(criterion, columns) {
  const column = columns[criterion.column];
  return {
    ...criterion,
    name: printable(column.name),
    column,
    isCriterion: true,
    levels: criterion.levels.map(printable),
    values: decodeNumbers(criterion.values ?? column.cells),
    sample: decodeNumbers(criterion.sample),
  };
}
