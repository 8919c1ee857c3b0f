// Parallel coordinates: a line for each item, through the criteria and the scatter plot's axes.

/** @import { Axis } from "../answer.js" */
/** @import { State } from "../state.js" */
/** @import { Point } from "./surface.js" */
import { byId, svg } from "../dom.js";
import { themeColour } from "../marks.js";
import { grouped } from "../text.js";
import { BrushableAxis } from "./brushable-axis.js";
import { highlighted, paintingOrder, Surface } from "./surface.js";
import { thinned } from "./thinning.js";

/** The least distance between two axes, in pixels. Past that, the plot scrolls sideways. */
const LEAST_PITCH = 66;
/** The least space beside the first axis, so that a number such as 100,000 is not cut short. */
const ROOM_FOR_TICKS = 64;
/** How near a line the pointer must be, in pixels. */
const LINE_REACH = 6;
const LETTER_HEIGHT = 13;
/** The lines of one drawing, end to end, are about so many pixels long at most. */
const INK_BUDGET = 900_000;

export class Parallel {
  /** @type {BrushableAxis[]} */
  #axes = [];
  /** @type {Float64Array[]} For each axis, each item's position. */
  #positions = [];
  /** @type {Uint32Array} The selected items whose lines are drawn. */
  #drawn = new Uint32Array();

  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.surface = new Surface(byId("parallel", HTMLElement));
    this.surface.trackHover(state, (point) => this.#itemAt(point));
    this.surface.element.addEventListener("pointerdown", (press) => {
      this.surface.follow(press, { click: (point) => this.#click(point) });
    });
    state.on(["layout"], () => {
      this.#layOut();
      this.#drawBackground();
    });
    state.on(["layout", "colours", "weights", "selection"], () => this.#drawSelection());
    state.on(["layout", "weights", "selection", "chosen", "hover"], () => this.#drawHighlights());
  }

  #layOut() {
    const { state, surface } = this;
    /** @type {Axis[]} */
    const shown = [...new Set([...state.answer.criteria, state.across, state.up])];
    if (shown.length !== this.#axes.length || this.#axes.some((old, i) => old.axis !== shown[i])) {
      this.#axes = shown.map((axis) => new BrushableAxis(state, surface, axis));
      surface.axes.replaceChildren(...this.#axes.map((axis) => axis.element));
    }
    this.#positions = shown.map((axis) => state.scale(axis).positions);
    surface.element.style.minWidth = `${LEAST_PITCH * shown.length}px`;
    surface.measure();
    const margin = Math.min(surface.width / shown.length / 2, 70);
    const left = Math.max(margin, ROOM_FOR_TICKS);
    const pitch = (surface.width - left - margin) / Math.max(shown.length - 1, 1);
    this.#axes.forEach((axis, index) => {
      const isOutermost = index === 0 || index === shown.length - 1;
      const room = isOutermost ? 2 * margin : pitch;
      axis.layOut({ x: left + index * pitch, top: 42, bottom: surface.height - 12, room });
    });
  }

  #mostLines() {
    // A line crosses the plot once, and climbs or falls about 100 pixels between two axes.
    return Math.round(INK_BUDGET / (this.surface.width + 100 * this.#axes.length));
  }

  #drawBackground() {
    const { state, surface } = this;
    const context = surface.clear(surface.back);
    const sample = this.#axes
      .filter(({ axis }) => axis.isCriterion)
      .map(({ axis }) => state.scale(axis).samplePositions);
    const stride = Math.ceil(sample[0].length / 300);
    context.strokeStyle = themeColour("--sample");
    context.globalAlpha = 0.35;
    for (let row = 0; row < sample[0].length; row += stride) {
      if (sample.every((positions) => !Number.isNaN(positions[row]))) {
        this.#stroke(context, sample, row);
      }
    }
    context.strokeStyle = themeColour("--unselected");
    context.globalAlpha = state.answer.size > 200 ? 0.15 : 0.4;
    for (const item of thinned(state.answer.items(), this.#positions, this.#mostLines())) {
      this.#stroke(context, this.#positions, item);
    }
  }

  #drawSelection() {
    const { state, surface } = this;
    const { colouring, selection } = state;
    this.#drawn = thinned(selection, this.#positions, this.#mostLines());
    const count = this.#drawn.length;
    const context = surface.clear(surface.front);
    const colours = colouring.categories.map((category) => themeColour(category.colour));
    // A line one pixel of the screen wide is drawn many times faster than any wider one.
    context.lineWidth = count <= 100 ? 1.6 : 1 / context.getTransform().a;
    context.globalAlpha = Math.min(0.9, Math.max(0.45, 9 / Math.sqrt(count)));
    for (const item of paintingOrder(state, this.#drawn)) {
      context.strokeStyle = colours[colouring.of[item]];
      this.#stroke(context, this.#positions, item);
    }
    for (const axis of this.#axes) {
      axis.drawBrush();
    }
    byId("lines-drawn", HTMLElement).textContent =
      count < selection.length ? `${grouped(count)} of ${grouped(selection.length)} drawn` : "";
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Float64Array[]} positions For each of the first axes, each line's position.
   * @param {number} line
   */
  #stroke(context, positions, line) {
    context.beginPath();
    for (let index = 0; index < positions.length; index++) {
      const axis = this.#axes[index];
      context.lineTo(axis.place.x, axis.y(positions[index][line]));
    }
    context.stroke();
  }

  #drawHighlights() {
    const lines = highlighted(this.state).flatMap(({ item, style }) => {
      const points = this.#axes
        .map((axis, index) => `${axis.place.x},${axis.y(this.#positions[index][item])}`)
        .join(" ");
      return [
        svg("polyline", { points, class: "casing" }),
        svg("polyline", { points, class: style }),
      ];
    });
    this.surface.highlights.replaceChildren(...lines, ...this.#letters());
  }

  /** @returns {SVGElement[]} The chosen items' letters, at the ends of their lines. */
  #letters() {
    const last = this.#axes.length - 1;
    const axis = this.#axes[last];
    const ends = this.state.chosen.map((item) => ({
      item,
      y: axis.y(this.#positions[last][item]),
    }));
    ends.sort((a, b) => a.y - b.y);
    let above = -Infinity;
    return ends.map((end) => {
      // A letter that would cover the one above it moves down.
      above = Math.max(end.y, above + LETTER_HEIGHT);
      const attributes = { x: axis.place.x + 11, y: above, class: "axis-name haloed" };
      return svg("text", attributes, this.state.letter(end.item));
    });
  }

  /**
   * @param {Point} point
   * @returns {number | null} The nearest drawn item within reach.
   */
  #itemAt({ x, y }) {
    const next = this.#axes.findIndex((axis) => axis.place.x > x);
    if (next < 1) {
      return null;
    }
    const left = this.#axes[next - 1];
    const right = this.#axes[next];
    const share = (x - left.place.x) / (right.place.x - left.place.x);
    let nearest = null;
    let least = LINE_REACH;
    for (const item of this.#drawn) {
      const from = left.y(this.#positions[next - 1][item]);
      const to = right.y(this.#positions[next][item]);
      const distance = Math.abs(from + share * (to - from) - y);
      if (distance < least) {
        nearest = item;
        least = distance;
      }
    }
    return nearest;
  }

  /** @param {Point} point */
  #click(point) {
    const item = this.#itemAt(point);
    if (item !== null) {
      this.state.toggleChosen(item);
    }
  }
}
