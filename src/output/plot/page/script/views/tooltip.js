// The whole of the hovered row, or the members of the hovered combo.

/** @import { Answer } from "../answer.js" */
/** @import { Child } from "../dom.js" */
/** @import { Column } from "../payload.js" */
/** @import { State } from "../state.js" */
import { byId, html } from "../dom.js";
import { cellText, counted, grouped, isNumeric, printable } from "../text.js";

/** The lines that fit on a small screen. A longer row is shown in two columns. */
const TOOLTIP_LINES = 24;
const MOST_MEMBER_COLUMNS = 8;
const POINTER_GAP = 16;

/** @param {State} state */
export function showTooltip(state) {
  const tooltip = byId("tooltip", HTMLElement);
  addEventListener("keydown", (event) => event.key === "Escape" && state.setHover(null));
  state.on(["hover"], () => {
    const { hover } = state;
    tooltip.hidden = hover === null;
    if (hover === null) {
      return;
    }
    tooltip.replaceChildren(...tooltipContents(state, hover.item));
    // It is measured in the corner, where the window's edge cannot squeeze it.
    tooltip.style.inset = "0 auto auto 0";
    const { clientWidth, clientHeight } = document.documentElement;
    tooltip.style.left = `${beside(hover.x, tooltip.offsetWidth, clientWidth)}px`;
    tooltip.style.top = `${beside(hover.y, tooltip.offsetHeight, clientHeight)}px`;
  });
}

/**
 * @param {number} pointer
 * @param {number} length The tooltip's width or height,
 * @param {number} room and the window's.
 * @returns {number} Where the tooltip starts: after the pointer if it fits, and else before.
 */
function beside(pointer, length, room) {
  const fits = pointer + POINTER_GAP + length <= room;
  return Math.max(0, fits ? pointer + POINTER_GAP : pointer - POINTER_GAP - length);
}

/**
 * @param {State} state
 * @param {number} item
 * @returns {Child[]}
 */
function tooltipContents({ answer, ranking }, item) {
  const standing = `rank ${grouped(ranking.ranks[item])}, score ${ranking.scores[item].toFixed(3)}`;
  const fields = [
    ...answer.criteria.map(({ column }) => fieldCells(column, item, "criterion")),
    ...answer.otherColumns.map((column) => fieldCells(column, item, "")),
  ];
  const shown = fields.slice(0, 2 * TOOLTIP_LINES);
  const height = shown.length > TOOLTIP_LINES ? Math.ceil(shown.length / 2) : shown.length;
  const lines = shown
    .slice(0, height)
    .map((cells, line) => html("tr", {}, ...cells, ...(shown[height + line] ?? [])));
  return [
    html("div", { class: "clipped criterion" }, answer.name(item)),
    html("div", { class: "hint" }, standing),
    html("table", {}, ...lines),
    remainder(fields.length - shown.length, "more column"),
    ...memberTable(answer, item),
  ];
}

/**
 * @param {Column} column
 * @param {number} item
 * @param {string} style
 * @returns {HTMLElement[]}
 */
function fieldCells(column, item, style) {
  const name = html("th", { class: style }, printable(column.name));
  return [name, html("td", {}, cellText(column, item))];
}

/**
 * @param {Answer} answer
 * @param {number} item
 * @returns {Child[]}
 */
function memberTable(answer, item) {
  const members = answer.members(item);
  if (members.length === 0) {
    return [];
  }
  const named = new Set([...(answer.label ? [answer.label] : []), ...answer.memberColumns]);
  const columns = [...named].slice(0, MOST_MEMBER_COLUMNS);
  const style = (/** @type {Column} */ column) => ({ class: isNumeric(column) ? "numeric" : "" });
  const head = columns.map((column) => html("th", style(column), printable(column.name)));
  const lines = members.slice(0, TOOLTIP_LINES).map((member) => {
    const cells = columns.map((column) => html("td", style(column), cellText(column, member)));
    return html("tr", {}, ...cells);
  });
  return [
    html("table", {}, html("tr", {}, ...head), ...lines),
    remainder(members.length - lines.length, "more member"),
  ];
}

/**
 * @param {number} count
 * @param {string} noun
 * @returns {Child}
 */
function remainder(count, noun) {
  const text = `Choose it to see ${counted(count, noun)}.`;
  return count === 0 ? "" : html("div", { class: "hint" }, text);
}
