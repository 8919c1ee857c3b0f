// How many items are selected, and a button to undo each thing that narrows them.

/** @import { Axis } from "../answer.js" */
/** @import { Child } from "../dom.js" */
/** @import { State } from "../state.js" */
import { button, byId, html, refill } from "../dom.js";
import { cellText, counted, grouped, shortened } from "../text.js";

/** @param {State} state */
export function showFilters(state) {
  const { size, noun } = state.answer;
  state.on(["selection"], () => {
    byId("count", HTMLElement).textContent =
      `${grouped(state.selection.length)} of ${counted(size, noun)} selected`;
    refill(byId("filters", HTMLElement), filterButtons(state));
  });
}

/**
 * @param {State} state
 * @returns {Child[]}
 */
function filterButtons(state) {
  const chips = [...state.brushes.keys()].map((axis) =>
    filterChip(brushSummary(state, axis), () => state.setBrush(axis, null)),
  );
  for (const [colouring, { size }] of state.excluded) {
    const text = `${shortened(colouring.name, 24)}: ${size} left out`;
    chips.push(filterChip(text, () => state.setExcluded(colouring, new Set())));
  }
  if (state.selectsOnlyChosen) {
    chips.push(filterChip("only the chosen", () => state.setSelectsOnlyChosen(false)));
  }
  if (chips.length === 0) {
    return [html("span", { class: "hint" }, "Drag to narrow.")];
  }
  return [...chips, button({ class: "link" }, () => state.selectAll(), "Select all")];
}

/**
 * @param {string} text
 * @param {() => void} remove
 * @returns {HTMLElement}
 */
function filterChip(text, remove) {
  return button({ class: "chip", "aria-label": `Remove ${text}` }, remove, `${text} ×`);
}

/**
 * @param {State} state
 * @param {Axis} axis
 * @returns {string} Such as "price: 64 to 133".
 */
function brushSummary(state, axis) {
  const ends = state.brushEnds(axis);
  const items = ends === null ? [] : [ends.first, ends.last];
  const values = items.map((item) =>
    Number.isNaN(axis.values[item]) ? "missing" : shortened(cellText(axis.column, item), 30),
  );
  return `${shortened(axis.name, 24)}: ${[...new Set(values)].join(" to ") || "nothing"}`;
}
