// The chosen items side by side, with every column.

/** @import { Answer, Criterion } from "../answer.js" */
/** @import { Child } from "../dom.js" */
/** @import { State } from "../state.js" */
import { isBetter } from "../answer.js";
import { button, byId, html, refill } from "../dom.js";
import { shortfalls } from "../ranking.js";
import { finiteRange } from "../scale.js";
import { cellText, counted, grouped, printable, shortened } from "../text.js";

/** @param {State} state */
export function showComparison(state) {
  const panel = byId("compare", HTMLElement);
  const onlyChosen = html("input", { type: "checkbox" });
  onlyChosen.addEventListener("change", () => state.setSelectsOnlyChosen(onlyChosen.checked));
  const title = html("h2");
  const clear = button({ class: "link" }, () => state.setChosen([]), "Clear");
  const actions = html("div", { class: "controls" });
  actions.append(html("label", {}, onlyChosen, "Select only these"), clear);
  const body = html("div", { class: "scrolls" });
  panel.append(html("div", { class: "controls heading" }, title, actions), body);

  state.on(["selection"], () => {
    onlyChosen.checked = state.selectsOnlyChosen;
  });
  state.on(["weights", "chosen"], () => {
    const { answer, chosen } = state;
    panel.hidden = chosen.length === 0;
    title.textContent = counted(chosen.length, `chosen ${answer.noun}`);
    refill(body, panel.hidden ? [] : [comparisonTable(state)]);
  });
}

/**
 * @param {State} state
 * @returns {HTMLElement}
 */
function comparisonTable(state) {
  const { answer, chosen, ranking } = state;
  /** @type {(name: string, style: string, cell: (item: number) => Child[]) => HTMLElement} */
  const line = (name, style, cell) => {
    const cells = chosen.map((item) => html("td", {}, ...cell(item)));
    return html("tr", {}, html("th", { scope: "row", class: style }, name), ...cells);
  };
  const standing = (/** @type {number} */ item) => [
    `${ranking.scores[item].toFixed(3)}, rank ${grouped(ranking.ranks[item])}`,
  ];
  const lines = [
    line("score", "", standing),
    ...answer.criteria.map((axis) => line(axis.name, "criterion", criterionCell(axis, chosen))),
    ...answer.otherColumns.map((column) =>
      line(printable(column.name), "", (item) => [cellText(column, item)]),
    ),
  ];
  if (answer.payload.members !== null) {
    lines.push(line("members", "", (item) => memberList(answer, item, chosen)));
  }
  const heads = chosen.map((item) => {
    const name = shortened(answer.name(item), 30);
    const attributes = { class: "link", "aria-label": `Remove ${name}`, "data-key": item };
    const remove = button(attributes, () => state.toggleChosen(item), "×");
    const badge = html("span", { class: "badge" }, state.letter(item));
    return html("th", { scope: "col", class: "criterion" }, badge, `${name} `, remove);
  });
  const head = html("thead", {}, html("tr", {}, html("td"), ...heads));
  return html("table", {}, head, html("tbody", {}, ...lines));
}

/**
 * @param {Criterion} criterion
 * @param {number[]} chosen
 * @returns {(item: number) => Child[]} Gives its value, and a bar that is full for the answer's best.
 */
function criterionCell(criterion, chosen) {
  const shortfall = shortfalls(criterion, finiteRange([criterion.values]));
  return (item) => {
    const wins = chosen.some((other) => isBetter(criterion, item, other));
    const loses = chosen.some((other) => isBetter(criterion, other, item));
    const value = cellText(criterion.column, item);
    return [
      wins && !loses ? html("strong", { class: "gain" }, `${value} ✓ best`) : value,
      html("div", { class: "meter", style: `--share: ${100 * (1 - shortfall[item])}%` }),
    ];
  };
}

/**
 * @param {Answer} answer
 * @param {number} item
 * @param {number[]} chosen
 * @returns {Child[]} Its members, in bold unless every chosen combo has them.
 */
function memberList(answer, item, chosen) {
  const numbers = chosen.map(
    (other) => new Set(answer.members(other).map((member) => answer.memberNumber(member))),
  );
  return answer.members(item).map((member) => {
    const isShared = numbers.every((set) => set.has(answer.memberNumber(member)));
    return html("div", { class: isShared ? "" : "criterion gain" }, answer.memberName(member));
  });
}
