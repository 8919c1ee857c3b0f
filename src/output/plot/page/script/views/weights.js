// A slider for each criterion's weight.

/** @import { State } from "../state.js" */
import { byId, html } from "../dom.js";

/** @param {State} state */
export function showWeights(state) {
  const { criteria } = state.answer;
  const given = criteria.map((criterion) => criterion.weight);
  const max = Math.max(4, ...given.map((weight) => Math.ceil(2 * weight)));
  criteria.forEach(({ name }, index) => {
    const attributes = { type: "range", min: 0, max, step: 0.1, "aria-label": `Weight of ${name}` };
    const slider = html("input", attributes);
    const shown = html("output", { "aria-hidden": true });
    const title = html("span", { class: "clipped", title: name }, name);
    byId("weights", HTMLElement).append(html("label", {}, title, slider, shown));
    slider.addEventListener("input", () => {
      state.setWeights(state.weights.with(index, slider.valueAsNumber));
    });
    state.on(["weights"], () => {
      slider.valueAsNumber = state.weights[index];
      shown.textContent = String(state.weights[index]);
    });
  });
  byId("reset-weights", HTMLElement).addEventListener("click", () => state.setWeights(given));
}
