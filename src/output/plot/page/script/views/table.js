// The sortable table of the selection. Only the rows in sight exist as elements.

/** @import { State } from "../state.js" */
/** @import { TableColumn } from "./table-columns.js" */
import { button, byId, html, setAttributes } from "../dom.js";
import { tableColumns } from "./table-columns.js";

const ROW_HEIGHT = 28;
/** How many rows are in sight at once, and how many more are drawn above and below them. */
const ROWS_IN_SIGHT = 10;
const SPARE_ROWS = 3;

export class Table {
  #scroller = byId("table", HTMLElement);
  #body = html("tbody");
  /** @type {Uint32Array | null} Every item in the order of the sorted column, unless by rank. */
  #sorted = null;
  /** @type {Uint32Array} The selected items, in the table's order. */
  #items = new Uint32Array();
  /** The place of the keyboard's cursor among them. */
  #cursor = -1;

  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.columns = tableColumns(state);
    this.sortedBy = this.columns[0];
    this.isDescending = false;
    this.headers = this.columns.map((column) => this.#header(column));
    const head = html("thead", {}, html("tr", { "aria-rowindex": 1 }, ...this.headers));
    const length = this.columns.reduce((sum, column) => sum + columnWidth(column), 0);
    const attributes = {
      role: "grid",
      tabindex: 0,
      style: `width: ${length}ch; --row-height: ${ROW_HEIGHT}px`,
      "aria-label": `The selected ${state.answer.noun}s`,
      "aria-describedby": "table-keys",
      "aria-multiselectable": true,
    };
    this.table = html("table", attributes, head, this.#body);
    this.#scroller.append(this.table);

    this.#scroller.addEventListener("scroll", () => this.#drawRows());
    this.table.addEventListener("keydown", (event) => this.#onKey(event));
    this.table.addEventListener("blur", () => state.setHover(null));
    this.#body.addEventListener("pointerleave", () => state.setHover(null));
    state.on(["weights", "selection"], () => this.#list());
    state.on(["colours", "chosen"], () => this.#drawRows());
    state.on(["hover"], () => this.#markHovered());
  }

  /** @param {TableColumn} column */
  #header(column) {
    const style = column.style.replace("of-criterion", "criterion");
    const attributes = { scope: "col", class: style, style: `width: ${columnWidth(column)}ch` };
    const sorter = button({ title: column.name }, () => this.#sortBy(column), column.name);
    return html("th", attributes, sorter);
  }

  /** @param {TableColumn} column */
  #sortBy(column) {
    this.isDescending = column === this.sortedBy ? !this.isDescending : column.startsDescending;
    this.sortedBy = column;
    const comparator = column.comparator?.(this.isDescending);
    this.#sorted = comparator ? this.state.answer.items().sort(comparator) : null;
    this.#list();
  }

  #list() {
    const { state, sortedBy, isDescending } = this;
    if (this.#sorted !== null) {
      this.#items = state.selectedAmong(this.#sorted);
    } else if (isDescending === sortedBy.startsDescending) {
      this.#items = state.selection;
    } else {
      this.#items = state.selection.slice().reverse();
    }
    const direction = isDescending ? "descending" : "ascending";
    this.headers.forEach((header, index) => {
      header.ariaSort = this.columns[index] === sortedBy ? direction : null;
    });
    setAttributes(this.table, { "aria-rowcount": this.#items.length + 1 });
    this.#cursor = -1;
    this.#scroller.scrollTop = 0;
    this.#drawRows();
  }

  #drawRows() {
    const count = this.#items.length;
    const topmost = Math.floor(this.#scroller.scrollTop / ROW_HEIGHT);
    const start = Math.min(Math.max(topmost - SPARE_ROWS, 0), count);
    const end = Math.min(topmost + ROWS_IN_SIGHT + SPARE_ROWS, count);
    const rows = Array.from({ length: end - start }, (_, index) => this.#row(start + index));
    this.#body.replaceChildren(spacer(start), ...rows, spacer(count - end));
    if (start <= this.#cursor && this.#cursor < end) {
      this.table.setAttribute("aria-activedescendant", `item-${this.#items[this.#cursor]}`);
    } else {
      this.table.removeAttribute("aria-activedescendant");
    }
    this.#markHovered();
  }

  /** @param {number} place */
  #row(place) {
    const { state } = this;
    const item = this.#items[place];
    const cells = this.columns.map(({ style, cell }) => html("td", { class: style }, cell(item)));
    const row = html("tr", { id: `item-${item}`, "aria-rowindex": place + 2 }, ...cells);
    row.ariaSelected = String(state.chosen.includes(item));
    row.addEventListener("click", () => {
      this.#cursor = place;
      state.toggleChosen(item);
    });
    row.addEventListener("pointermove", (event) => {
      state.setHover({ item, x: event.clientX, y: event.clientY });
    });
    return row;
  }

  #markHovered() {
    for (const row of this.#body.rows) {
      row.classList.toggle("hovered", row.id === `item-${this.state.hover?.item}`);
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    if (event.target !== this.table || this.#items.length === 0) {
      return;
    }
    /** @type {Record<string, number>} */
    const steps = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: ROWS_IN_SIGHT,
      PageUp: -ROWS_IN_SIGHT,
      End: Infinity,
      Home: -Infinity,
    };
    if (event.key in steps) {
      event.preventDefault();
      const place = this.#cursor + steps[event.key];
      this.#moveCursor(Math.min(Math.max(place, 0), this.#items.length - 1));
    } else if ((event.key === "Enter" || event.key === " ") && this.#cursor >= 0) {
      event.preventDefault();
      this.state.toggleChosen(this.#items[this.#cursor]);
    }
  }

  /** @param {number} place */
  #moveCursor(place) {
    const scroller = this.#scroller;
    this.#cursor = place;
    const least = (place + 1 - ROWS_IN_SIGHT) * ROW_HEIGHT;
    scroller.scrollTop = Math.min(Math.max(scroller.scrollTop, least), place * ROW_HEIGHT);
    this.#drawRows();
    const { right, top } = scroller.getBoundingClientRect();
    this.state.setHover({ item: this.#items[place], x: right, y: top });
  }
}

/**
 * @param {TableColumn} column
 * @returns {number} In widths of a digit, with room for the padding and the mark of sorting.
 */
function columnWidth(column) {
  return column.length + 4;
}

/**
 * @param {number} rows
 * @returns {HTMLElement} A blank as tall as so many rows.
 */
function spacer(rows) {
  return html("tr", { "aria-hidden": true, style: `height: ${rows * ROW_HEIGHT}px` });
}
