// Reads the answer out of the page, and starts each view of it.

/** @import { Payload } from "./payload.js" */
import { Answer, betterWord } from "./answer.js";
import { byId } from "./dom.js";
import { State } from "./state.js";
import { showAxisMenus } from "./views/axis-menus.js";
import { showComparison } from "./views/compare.js";
import { showExport } from "./views/export.js";
import { showFilters } from "./views/filters.js";
import { showImprovements } from "./views/improve.js";
import { showLegend } from "./views/legend.js";
import { Parallel } from "./views/parallel.js";
import { Scatter } from "./views/scatter.js";
import { Table } from "./views/table.js";
import { showTooltip } from "./views/tooltip.js";
import { showWeights } from "./views/weights.js";

/** @param {Answer} answer */
function showHeader({ payload, criteria, size }) {
  document.title = payload.title;
  byId("title", HTMLElement).textContent = payload.title;
  const wishes = criteria.map((criterion) => `${betterWord(criterion)} ${criterion.name}`);
  byId("subtitle", HTMLElement).textContent = `Better means ${wishes.join(", ")}.`;
  const note = byId("note", HTMLElement);
  note.textContent = size === 0 ? "The answer is empty." : payload.note;
  note.hidden = note.textContent === "";
}

/** @param {Answer} answer */
function showViews(answer) {
  byId("main", HTMLElement).hidden = false;
  const plots = byId("plots", HTMLElement);
  plots.classList.toggle("few-axes", answer.criteria.length <= 2);
  plots.classList.toggle("many-axes", answer.criteria.length >= 9);

  const state = new State(answer);
  new Scatter(state);
  new Parallel(state);
  new Table(state);
  showAxisMenus(state);
  showLegend(state);
  showFilters(state);
  showWeights(state);
  showImprovements(state);
  showComparison(state);
  showExport(state);
  showTooltip(state);
  state.announce("layout", "weights", "colours", "selection", "chosen");
  state.flush();

  const layOut = () => state.announce("layout");
  new ResizeObserver(layOut).observe(plots);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", layOut);
}

function start() {
  /** @type {Payload} */
  const payload = JSON.parse(byId("payload", HTMLScriptElement).text);
  const answer = new Answer(payload);
  showHeader(answer);
  if (answer.size > 0) {
    showViews(answer);
  }
}

start();
