// The choice of colours, and their legend. An entry switches its items off and on.

/** @import { Child } from "../dom.js" */
/** @import { State } from "../state.js" */
import { button, byId, html, refill } from "../dom.js";
import { swatch } from "../marks.js";
import { grouped, shortened } from "../text.js";

/** @param {State} state */
export function showLegend(state) {
  const { answer, colourings } = state;
  const menu = byId("colouring", HTMLSelectElement);
  menu.append(...colourings.map(({ name }) => html("option", {}, name)));
  menu.addEventListener("change", () => state.setColouring(colourings[menu.selectedIndex]));
  const legend = byId("legend", HTMLElement);
  state.on(["colours", "selection"], () => refill(legend, legendEntries(state)));

  const sample = byId("sample", HTMLInputElement);
  sample.addEventListener("change", () => state.setShowsSample(sample.checked));
  byId("sample-control", HTMLElement).hidden = answer.criteria[0].sample.length === 0;
  byId("sample-name", HTMLElement).textContent =
    answer.payload.members === null ? "sample of the table" : "random sets of rows";
}

/**
 * @param {State} state
 * @returns {Child[]}
 */
function legendEntries(state) {
  const { colouring } = state;
  if (colouring.columns.length === 0) {
    const end = (/** @type {string} */ word) => html("span", { class: "hint" }, word);
    return [end("worse"), html("span", { class: "ramp" }), end("better")];
  }
  return colouring.categories.map((category, index) => {
    const toggle = () => {
      const excluded = new Set(state.excluded.get(colouring));
      if (!excluded.delete(index)) {
        excluded.add(index);
      }
      state.setExcluded(colouring, excluded);
    };
    const isOn = !state.excluded.get(colouring)?.has(index);
    return button(
      { class: "chip", "aria-pressed": isOn, "data-key": index },
      toggle,
      swatch(category),
      html("span", { class: "clipped" }, shortened(category.name, 40)),
      html("span", { class: "hint" }, grouped(category.count)),
    );
  });
}
