// One axis of the parallel coordinates, with a brush for the pointer and the keyboard.
//
// The best end is on top, so a "height" here runs from 0 at the worst end to 1 at the best.

/** @import { Axis } from "../answer.js" */
/** @import { State } from "../state.js" */
/** @import { Surface } from "./surface.js" */
import { betterWord } from "../answer.js";
import { setAttributes, svg } from "../dom.js";
import { cellText, shortened } from "../text.js";
import { CHARACTER_WIDTH, clamped } from "./surface.js";

/** @typedef {{lower: number, upper: number}} Span The heights of a brush's ends. */
/** @typedef {{x: number, top: number, bottom: number, room: number}} AxisPlace */

/** @type {Record<string, number>} How far each key moves a handle. */
const KEY_STEPS = {
  ArrowUp: 0.02,
  ArrowRight: 0.02,
  ArrowDown: -0.02,
  ArrowLeft: -0.02,
  PageUp: 0.2,
  PageDown: -0.2,
  Home: -1,
  End: 1,
};

export class BrushableAxis {
  /** @type {AxisPlace} */
  place = { x: 0, top: 0, bottom: 0, room: 0 };
  #labels = svg("g", { "aria-hidden": true });
  #track = svg("rect", { class: "track", x: -16, width: 32 });
  #brush = svg("rect", { class: "brush", x: -8, width: 16 });

  /**
   * @param {State} state
   * @param {Surface} surface
   * @param {Axis} axis
   */
  constructor(state, surface, axis) {
    this.state = state;
    this.surface = surface;
    this.axis = axis;
    this.upper = this.#handle("upper");
    this.lower = this.#handle("lower");
    this.element = svg("g", {}, this.#track, this.#brush, this.#labels, this.upper, this.lower);
    this.#onDrag(this.#track, (_, from, to) => spanBetween(from, to));
    this.#onDrag(this.#brush, ({ lower, upper }, from, to) => {
      const shift = Math.min(Math.max(to - from, -lower), 1 - upper);
      return { lower: lower + shift, upper: upper + shift };
    });
  }

  /**
   * @param {number} position
   * @returns {number} Pixels from the top of the plot.
   */
  y(position) {
    return this.#yOfHeight(this.axis.maximise ? position : 1 - position);
  }

  /** @param {AxisPlace} place */
  layOut(place) {
    this.place = place;
    const { x, top, bottom, room } = place;
    const scale = this.state.scale(this.axis);
    const length = Math.floor(room / CHARACTER_WIDTH);
    const preference = this.axis.isCriterion ? betterWord(this.axis) : "no criterion";
    const centred = { "text-anchor": "middle" };
    setAttributes(this.element, { transform: `translate(${x})` });
    setAttributes(this.#track, { y: top - 6, height: bottom - top + 12 });
    this.#labels.replaceChildren(
      svg("line", { class: "axis-line", y1: top, y2: bottom }),
      svg("text", { ...centred, class: "axis-name", y: 9 }, shortened(this.axis.name, length)),
      svg("text", { ...centred, y: 24 }, preference + (scale.isLogarithmic ? ", log" : "")),
    );
    const tickLength = Math.floor((Math.min(room, x) - 8) / CHARACTER_WIDTH);
    for (const { position, name } of scale.ticks(bottom - top, () => 15)) {
      const y = this.y(position);
      const label = { class: "haloed", x: -7, y, "text-anchor": "end" };
      this.#labels.append(
        svg("line", { class: "axis-line", x1: -4, y1: y, y2: y }),
        svg("text", label, shortened(name, tickLength)),
      );
    }
  }

  drawBrush() {
    const isBrushed = this.state.brushes.has(this.axis);
    const { lower, upper } = this.#span();
    const top = this.#yOfHeight(upper);
    const bottom = this.#yOfHeight(lower);
    this.element.classList.toggle("brushed", isBrushed);
    const visibility = isBrushed ? "visible" : "hidden";
    setAttributes(this.#brush, { y: top, height: bottom - top, visibility });

    const ends = isBrushed ? this.state.brushEnds(this.axis) : null;
    const spoken = ends
      ? [ends.first, ends.last].map((item) => cellText(this.axis.column, item))
      : Array(2).fill(isBrushed ? "nothing selected" : "no limit");
    if (!this.axis.maximise) {
      spoken.reverse();
    }
    const described = (/** @type {number} */ height, /** @type {string} */ text) => ({
      "aria-valuenow": Math.round(100 * height),
      "aria-valuetext": text,
    });
    setAttributes(this.lower, { y: bottom, ...described(lower, spoken[0]) });
    setAttributes(this.upper, { y: top - 4, ...described(upper, spoken[1]) });
  }

  /** @param {number} height */
  #yOfHeight(height) {
    return this.place.bottom - height * (this.place.bottom - this.place.top);
  }

  /** @returns {Span} */
  #span() {
    const { low, high } = this.state.brushes.get(this.axis) ?? { low: 0, high: 1 };
    return this.axis.maximise ? { lower: low, upper: high } : { lower: 1 - high, upper: 1 - low };
  }

  /** @param {Span} span */
  #setSpan({ lower, upper }) {
    const flipped = { low: 1 - upper, high: 1 - lower };
    this.state.setBrush(this.axis, this.axis.maximise ? { low: lower, high: upper } : flipped);
  }

  /** @param {keyof Span} end */
  #handle(end) {
    const otherEnd = end === "upper" ? "lower" : "upper";
    const handle = svg("rect", {
      class: "handle",
      x: -8,
      width: 16,
      height: 4,
      rx: 2,
      tabindex: 0,
      role: "slider",
      "aria-orientation": "vertical",
      "aria-label": `${this.axis.name}, ${end === "upper" ? "top" : "bottom"} of the selection`,
    });
    this.#onDrag(handle, (span, from, to) => spanBetween(span[otherEnd], span[end] + to - from));
    handle.addEventListener("keydown", (event) => {
      const span = this.#span();
      if (event.key in KEY_STEPS) {
        event.preventDefault();
        const stop = end === "upper" ? Math.max : Math.min;
        const moved = stop(span[end] + KEY_STEPS[event.key], span[otherEnd]);
        this.#setSpan(spanBetween(span[otherEnd], moved));
      } else if (["Escape", "Delete", "Backspace"].includes(event.key)) {
        this.state.setBrush(this.axis, null);
      }
    });
    return handle;
  }

  /**
   * @param {SVGElement} element
   * @param {(span: Span, from: number, to: number) => Span} dragged Gives the new span, from the
   *   one at the start of the drag and the heights where the pointer was and is.
   */
  #onDrag(element, dragged) {
    element.addEventListener("pointerdown", (press) => {
      press.stopPropagation();
      const span = this.#span();
      const { top, bottom } = this.place;
      const height = (/** @type {number} */ y) => (bottom - y) / (bottom - top);
      this.surface.follow(press, {
        drag: (from, to) => this.#setSpan(dragged(span, height(from.y), height(to.y))),
        click: () => element === this.#track && this.state.setBrush(this.axis, null),
      });
    });
  }
}

/**
 * @param {number} height
 * @param {number} otherHeight
 * @returns {Span}
 */
function spanBetween(height, otherHeight) {
  const lower = clamped(Math.min(height, otherHeight));
  return { lower, upper: clamped(Math.max(height, otherHeight)) };
}
