// The panel that says what it costs to improve the item chosen last, or else the best one.

/** @import { Answer, Criterion } from "../answer.js" */
/** @import { Child } from "../dom.js" */
/** @import { State } from "../state.js" */
/** @import { TradeOff } from "../tradeoffs.js" */
import { button, byId, html, refill } from "../dom.js";
import { isPlainNumber } from "../scale.js";
import { cellText, counted, rounded, shortened } from "../text.js";
import { TradeOffs } from "../tradeoffs.js";

/** @param {State} state */
export function showImprovements(state) {
  const panel = byId("improve", HTMLElement);
  const tradeOffs = new TradeOffs(state.answer);
  let shown = "";
  state.on(["weights", "selection", "chosen"], () => {
    const item = state.chosen.at(-1) ?? state.selection.at(0);
    const wanted = `${item} among ${state.chosen}`;
    if (wanted === shown) {
      return;
    }
    shown = wanted;
    if (item === undefined) {
      refill(panel, [html("p", { class: "hint" }, "Nothing is selected.")]);
      return;
    }
    const entries = tradeOffs.of(item).map((tradeOff) => tradeOffEntry(state, item, tradeOff));
    refill(panel, [...improvementHeading(state, item), html("ul", {}, ...entries)]);
  });
}

/**
 * @param {State} state
 * @param {number} item
 * @returns {Child[]}
 */
function improvementHeading(state, item) {
  const { answer, chosen } = state;
  const name = shortened(answer.name(item), 60);
  const badge = chosen.length > 0 ? html("span", { class: "badge" }, state.letter(item)) : "";
  const subject = chosen.length > 0 ? "" : "It is the best by these weights. ";
  const method = `For each criterion, the nearest ${answer.noun} of the front that is better there:`;
  const heading = html("div", { class: "controls heading" });
  heading.append(html("h2", {}, badge, `Improving on ${name}`));
  if (chosen.length > 1) {
    const reveal = () => byId("compare", HTMLElement).focus();
    heading.append(button({ class: "link" }, reveal, `Compare ${chosen.length} ↓`));
  }
  return [heading, html("p", { class: "hint" }, subject + method)];
}

/**
 * @param {State} state
 * @param {number} item
 * @param {TradeOff} tradeOff
 * @returns {HTMLElement}
 */
function tradeOffEntry(state, item, { criterion, neighbour, losses, gains }) {
  const { answer } = state;
  const name = html("strong", {}, shortened(criterion.name, 40));
  const value = cellText(criterion.column, item);
  if (neighbour === null) {
    return html("li", {}, name, ` ${value}`, html("div", { class: "hint" }, "Nothing is better."));
  }
  const choose = () => {
    state.setHover(null);
    const others = state.chosen.filter((other) => other !== item && other !== neighbour);
    state.setChosen([...others, item, neighbour]);
  };
  const attributes = { class: "link", "data-key": answer.criteria.indexOf(criterion) };
  const link = button(attributes, choose, shortened(answer.name(neighbour), 40));
  link.addEventListener("pointermove", (event) => {
    state.setHover({ item: neighbour, x: event.clientX, y: event.clientY });
  });
  link.addEventListener("pointerleave", () => state.setHover(null));

  const listed = (/** @type {Criterion[]} */ criteria) =>
    criteria.map((other) => changeText(other, item, neighbour)).join(", ");
  const cost = losses.length > 0 ? `at a cost of ${listed(losses)}` : "at no cost";
  const entry = html(
    "li",
    {},
    name,
    ` ${value} → ${cellText(criterion.column, neighbour)}: `,
    link,
  );
  entry.append(html("div", { class: "loss" }, cost));
  if (gains.length > 0) {
    entry.append(html("div", { class: "hint" }, `and gains ${listed(gains)}`));
  }
  if (answer.payload.members !== null) {
    entry.append(html("div", { class: "hint" }, swapText(answer, item, neighbour)));
  }
  return entry;
}

/**
 * @param {Criterion} criterion
 * @param {number} from
 * @param {number} to
 * @returns {string} Such as "price +12" or "cut Ideal → Good".
 */
function changeText(criterion, from, to) {
  const { name, column, values } = criterion;
  const difference = values[to] - values[from];
  if (isPlainNumber(criterion) && Number.isFinite(difference) && difference !== 0) {
    return `${name}\u00a0${difference > 0 ? "+" : "−"}${rounded(Math.abs(difference), 4)}`;
  }
  return `${name} ${cellText(column, from)}\u00a0→\u00a0${cellText(column, to)}`;
}

/**
 * @param {Answer} answer
 * @param {number} from
 * @param {number} to
 * @returns {string} The members that one combo swaps to become another.
 */
function swapText(answer, from, to) {
  /** @type {(combo: number, other: number) => string} */
  const onlyIn = (combo, other) => {
    const shared = new Set(answer.members(other).map((member) => answer.memberNumber(member)));
    const own = answer.members(combo).filter((member) => !shared.has(answer.memberNumber(member)));
    const names = own.map((member) => answer.memberName(member));
    return names.length > 6 ? counted(names.length, "member") : names.join(", ");
  };
  return `swaps ${onlyIn(from, to)} for ${onlyIn(to, from)}`;
}
