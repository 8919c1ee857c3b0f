// The ways to colour the items: by part, layer, dominators, pick, size or score.

/** @import { Answer } from "./answer.js" */
/** @import { Mark } from "./marks.js" */
/** @import { Column, Grouping } from "./payload.js" */
import { categoryMark, RAMP_STEPS, rampMark } from "./marks.js";
import { cellText, counted, grouped, printable } from "./text.js";

/** @typedef {Mark & {name: string, count: number}} Category */

/**
 * @typedef {object} Colouring
 * @property {string} name
 * @property {Column[]} columns Those that decide an item's category. The score has none.
 * @property {boolean} isOrdered Whether earlier categories are better, and so are drawn on top.
 * @property {Category[]} categories
 * @property {Uint8Array} of Each item's category.
 */

/** The last of so many categories takes all the groups that are left. */
const MOST_CATEGORIES = 30;

/**
 * @param {Answer} answer
 * @param {Grouping} grouping
 * @returns {Colouring}
 */
export function colourByGroup(answer, { role }) {
  const columns = answer.columnsOf(role);
  const groups = answer.groupBy(columns);
  const sizes = new Uint32Array(groups.firsts.length);
  for (const group of groups.of) {
    sizes[group] += 1;
  }
  const isOrdered = role === "layer" || role === "dominators";
  const most = isOrdered ? RAMP_STEPS : MOST_CATEGORIES;
  const names = groups.firsts.map((item) => groupName(role, columns, item));
  const collator = new Intl.Collator("en", { numeric: true });
  const numberOf = (/** @type {number} */ group) => Number(columns[0].cells[groups.firsts[group]]);
  const order = names.map((_, group) => group);
  if (role !== "part") {
    order.sort((a, b) => numberOf(a) - numberOf(b));
  } else if (order.length > most) {
    order.sort((a, b) => sizes[b] - sizes[a]);
  } else {
    order.sort((a, b) => collator.compare(names[a], names[b]));
  }

  const count = Math.min(order.length, most);
  const categories = order.slice(0, count).map((group, index) => {
    const step = Math.round((index * (RAMP_STEPS - 1)) / Math.max(count - 1, 2));
    const mark = isOrdered ? rampMark(step, index) : categoryMark(index);
    return { ...mark, name: names[group], count: 0 };
  });
  if (order.length > count) {
    const last = categories[count - 1];
    last.name = isOrdered
      ? `${last.name} and beyond`
      : `${grouped(order.length - count + 1)} others`;
  }
  const categoryOfGroup = new Uint8Array(order.length);
  order.forEach((group, place) => {
    categoryOfGroup[group] = Math.min(place, count - 1);
    categories[categoryOfGroup[group]].count += sizes[group];
  });
  const name = role === "part" ? columns.map((column) => printable(column.name)).join(", ") : role;
  const of = Uint8Array.from(groups.of, (group) => categoryOfGroup[group]);
  return { name, columns, isOrdered, categories, of };
}

/**
 * @param {Float64Array} scores
 * @param {Uint32Array} order The items to spread the colours over, best first.
 * @returns {Colouring} The best few items get the strongest colour, and ever more share each next.
 */
export function colourByScore(scores, order) {
  const of = new Uint8Array(scores.length);
  order.forEach((item, place) => {
    const previous = order[place - 1];
    const isTied = place > 0 && scores[item] === scores[previous];
    of[item] = isTied ? of[previous] : Math.floor(Math.sqrt(place / order.length) * RAMP_STEPS);
  });
  const categories = Array.from({ length: RAMP_STEPS }, (_, step) => ({
    ...rampMark(step, 0),
    name: "",
    count: 0,
  }));
  return { name: "score", columns: [], isOrdered: true, categories, of };
}

/**
 * @param {Grouping["role"]} role
 * @param {Column[]} columns
 * @param {number} item An item of the group.
 * @returns {string}
 */
function groupName(role, columns, item) {
  const cells = columns.map((column) =>
    column.cells[item] === null ? "missing" : cellText(column, item),
  );
  switch (role) {
    case "part":
      return cells.join(", ");
    case "size":
      return `combos of ${cells[0]}`;
    case "dominators":
      return cells[0] === "0" ? "skyline" : counted(Number(cells[0]), "dominator");
    default:
      return `${role} ${cells[0]}`;
  }
}
