// The columns of the table: what each shows, how wide it is and how it sorts.

/** @import { Axis } from "../answer.js" */
/** @import { Child } from "../dom.js" */
/** @import { Column } from "../payload.js" */
/** @import { State } from "../state.js" */
import { html } from "../dom.js";
import { swatch } from "../marks.js";
import { decodeNumbers } from "../payload.js";
import { cellText, isNumeric, printable } from "../text.js";

/** @typedef {(a: number, b: number) => number} Comparator */

/**
 * @typedef {object} TableColumn
 * @property {string} name
 * @property {string} style Its classes in `tables.css`.
 * @property {number} length Its width, in characters.
 * @property {(item: number) => Child} cell
 * @property {((isDescending: boolean) => Comparator) | null} comparator Null sorts by the ranking.
 * @property {boolean} startsDescending Whether the best values are the highest.
 */

/** Drawing more columns than this would slow a brush. The comparison and the download have all. */
const MOST_COLUMNS = 100;
const LONGEST_CELL = 30;

/**
 * @param {State} state
 * @returns {TableColumn[]} The rank, the name, the score, the criteria, and then the rest.
 */
export function tableColumns(state) {
  const { answer } = state;
  const naming = answer.label === null || answer.label.ofMembers ? answer.identity : answer.label;
  const isCriterion = answer.criteria.some((criterion) => criterion.column === naming);
  // A printed `_score` is for the command's weights, and would contradict the sliders.
  const rest = answer.otherColumns.filter((other) => other !== naming && other.name !== "_score");
  const columns = [
    rankColumn(state),
    ...(isCriterion ? [] : [dataColumn(naming, null)]),
    scoreColumn(state),
    ...answer.criteria.map((criterion) => dataColumn(criterion.column, criterion)),
    ...rest.map((column) => dataColumn(column, null)),
  ];
  if (answer.payload.members !== null) {
    columns.push(membersColumn(state));
  }
  return columns.slice(0, MOST_COLUMNS);
}

/**
 * @param {State} state
 * @returns {TableColumn}
 */
function rankColumn(state) {
  const { answer } = state;
  const cell = (/** @type {number} */ item) => {
    const { colouring, ranking } = state;
    const letter = state.letter(item);
    const badge = letter === "" ? "" : html("span", { class: "badge" }, letter);
    const mark = swatch(colouring.categories[colouring.of[item]]);
    return html("span", {}, badge, `${ranking.ranks[item]} `, mark);
  };
  const name = answer.parts.firsts.length > 1 ? "part rank" : "rank";
  const length = Math.max(name.length, String(answer.size).length + 4);
  return { name, style: "numeric", length, cell, comparator: null, startsDescending: false };
}

/**
 * @param {State} state
 * @returns {TableColumn}
 */
function scoreColumn(state) {
  return {
    name: "score",
    style: "numeric",
    length: 5,
    cell: (item) => state.ranking.scores[item].toFixed(3),
    comparator: null,
    startsDescending: true,
  };
}

/**
 * @param {State} state
 * @returns {TableColumn}
 */
function membersColumn({ answer }) {
  const cell = (/** @type {number} */ item) =>
    answer
      .members(item)
      .map((member) => answer.memberName(member))
      .join(", ");
  return {
    name: "members",
    style: "",
    length: Math.min(cell(0).length, 120),
    cell,
    comparator: (isDescending) => byText(Array.from(answer.items(), cell), isDescending),
    startsDescending: false,
  };
}

/**
 * @param {Column} column
 * @param {Axis | null} criterion
 * @returns {TableColumn}
 */
function dataColumn(column, criterion) {
  let longest = 0;
  // The first thousand cells tell well enough how long the rest are, but for ascending numbers.
  for (const item of [...column.cells.slice(0, 1000).keys(), column.cells.length - 1]) {
    longest = Math.max(longest, cellText(column, item).length);
  }
  const comparator = (/** @type {boolean} */ isDescending) => {
    if (criterion === null && !isNumeric(column)) {
      return byText(column.cells, isDescending);
    }
    return byNumber(criterion?.values ?? decodeNumbers(column.cells), isDescending);
  };
  return {
    name: printable(column.name),
    style: `${isNumeric(column) ? "numeric" : ""} ${criterion === null ? "" : "of-criterion"}`,
    length: Math.min(Math.max(longest, column.name.length), LONGEST_CELL),
    cell: (item) => cellText(column, item),
    comparator,
    startsDescending: criterion?.maximise ?? false,
  };
}

/**
 * @param {Float64Array} values
 * @param {boolean} isDescending
 * @returns {Comparator} Missing values come last either way.
 */
function byNumber(values, isDescending) {
  const sign = isDescending ? -1 : 1;
  return (a, b) =>
    Number(Number.isNaN(values[a])) - Number(Number.isNaN(values[b])) ||
    sign * (values[a] - values[b]) ||
    0;
}

/**
 * @param {(string | null)[]} cells
 * @param {boolean} isDescending
 * @returns {Comparator} Missing values come last either way.
 */
function byText(cells, isDescending) {
  const sign = isDescending ? -1 : 1;
  const { compare } = new Intl.Collator("en", { numeric: true });
  return (a, b) =>
    Number(cells[a] === null) - Number(cells[b] === null) ||
    sign * compare(cells[a] ?? "", cells[b] ?? "");
}
