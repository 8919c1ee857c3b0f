// The menus that choose the scatter plot's axes, and their switches for log scales.

/** @import { State } from "../state.js" */
import { byId, html } from "../dom.js";
import { allowsLogarithm } from "../scale.js";

/** @param {State} state */
export function showAxisMenus(state) {
  showAxisMenu(state, "across", "x");
  showAxisMenu(state, "up", "y");
}

/**
 * @param {State} state
 * @param {"across" | "up"} side
 * @param {string} letter
 */
function showAxisMenu(state, side, letter) {
  const { axes } = state.answer;
  const menu = byId(`${letter}-axis`, HTMLSelectElement);
  const criteria = html("optgroup", { label: "Criteria" });
  const others = html("optgroup", { label: "Other columns" });
  for (const axis of axes) {
    (axis.isCriterion ? criteria : others).append(html("option", {}, axis.name));
  }
  menu.append(criteria, others);
  menu.addEventListener("change", () => state.setAxis(side, axes[menu.selectedIndex]));

  const log = byId(`${letter}-log`, HTMLInputElement);
  log.addEventListener("change", () => state.setLogarithmic(state[side], log.checked));
  state.on(["layout"], () => {
    menu.selectedIndex = axes.indexOf(state[side]);
    log.checked = state.scale(state[side]).isLogarithmic;
    log.disabled = !allowsLogarithm(state[side]);
    log.title = log.disabled ? "A log scale needs numbers above zero" : "";
  });
}
