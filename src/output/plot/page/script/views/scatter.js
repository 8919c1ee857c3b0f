// The scatter plot. Dragging a box over it brushes both of its axes.

/** @import { Scale } from "../scale.js" */
/** @import { State } from "../state.js" */
/** @import { Point } from "./surface.js" */
import { betterWord } from "../answer.js";
import { byId, setAttributes, svg } from "../dom.js";
import { categoryMark, themeColour } from "../marks.js";
import { shortened } from "../text.js";
import { paintDots } from "./dots.js";
import { paintStaircases } from "./staircases.js";
import { CHARACTER_WIDTH, clamped, highlighted, paintingOrder, Surface } from "./surface.js";

/** How near a dot the pointer must be, in pixels. */
const DOT_REACH = 14;
const LONGEST_TICK = 19;

export class Scatter {
  /** The edges of the area within the axes. */
  #frame = { left: 0, right: 0, top: 0, bottom: 0 };
  /** @type {{x: Float64Array, y: Float64Array}} Each item's place. */
  #places = { x: new Float64Array(), y: new Float64Array() };
  #box = svg("rect", { class: "brush" });

  /** @param {State} state */
  constructor(state) {
    this.state = state;
    this.surface = new Surface(byId("scatter", HTMLElement));
    this.surface.trackHover(state, (point) => this.#itemAt(point));
    this.surface.element.addEventListener("pointerdown", (press) => {
      this.surface.follow(press, {
        drag: (from, to) => this.#brush(from, to),
        click: (point) => this.#click(point),
      });
    });
    state.on(["layout", "colours"], () => this.#drawBackground());
    state.on(["layout", "colours", "weights", "selection"], () => this.#drawSelection());
    state.on(["layout", "weights", "selection", "chosen", "hover"], () => this.#drawHighlights());
  }

  /** @param {number} position */
  #x(position) {
    return this.#frame.left + position * (this.#frame.right - this.#frame.left);
  }

  /** @param {number} position */
  #y(position) {
    return this.#frame.bottom - position * (this.#frame.bottom - this.#frame.top);
  }

  #drawBackground() {
    const { state, surface } = this;
    const across = state.scale(state.across);
    const up = state.scale(state.up);
    surface.measure();
    const context = surface.clear(surface.back);
    this.#drawAxes(context, across, up);
    this.#places = {
      x: across.positions.map((position) => this.#x(position)),
      y: up.positions.map((position) => this.#y(position)),
    };

    const sampleSize = Math.min(across.samplePositions.length, up.samplePositions.length);
    paintDots(context, {
      order: new Uint32Array(sampleSize).map((_, row) => row),
      x: across.samplePositions.map((position) => this.#x(position)),
      y: up.samplePositions.map((position) => this.#y(position)),
      marks: [{ ...categoryMark(0), colour: "--sample" }],
      markOf: null,
      radius: sampleSize < 400 ? 2.4 : 1.6,
    });
    const worst = {
      x: this.#x(Number(!across.axis.maximise)),
      y: this.#y(Number(!up.axis.maximise)),
    };
    paintStaircases(context, state, this.#places, worst);
    paintDots(context, {
      ...this.#places,
      order: state.answer.items(),
      marks: [{ ...categoryMark(0), colour: "--unselected" }],
      markOf: null,
      radius: dotRadius(state.answer.size) * 0.7,
    });
  }

  /**
   * Also sets the frame, which depends on how long the ticks' names are.
   * @param {CanvasRenderingContext2D} context
   * @param {Scale} across
   * @param {Scale} up
   */
  #drawAxes(context, across, up) {
    const { width, height, axes, element } = this.surface;
    const fitted = (/** @type {string} */ name) => shortened(name, LONGEST_TICK);
    const room = (/** @type {string} */ name) => fitted(name).length * CHARACTER_WIDTH + 10;
    const top = 6;
    const bottom = height - 42;
    const upTicks = up.ticks(bottom - top, () => 16);
    const left = 20 + Math.max(10, ...upTicks.map((tick) => room(tick.name)));
    const right = width - 6;
    this.#frame = { left, right, top, bottom };

    axes.replaceChildren(this.#box);
    context.fillStyle = themeColour("--grid");
    for (const { position, name } of upTicks) {
      const y = this.#y(position);
      context.fillRect(left, Math.round(y), right - left, 1);
      axes.append(svg("text", { x: left - 6, y, "text-anchor": "end" }, fitted(name)));
    }
    for (const { position, name } of across.ticks(right - left, room)) {
      context.fillRect(Math.round(this.#x(position)), top, 1, bottom - top);
      const x = Math.min(this.#x(position), width - room(name) / 2 + 5);
      axes.append(svg("text", { x, y: bottom + 12, "text-anchor": "middle" }, fitted(name)));
    }
    context.fillStyle = themeColour("--rule");
    context.fillRect(left, bottom, right - left, 1);
    context.fillRect(left, top, 1, bottom - top);
    axes.append(
      axisTitle(across, `translate(${this.#x(0.5)} ${height - 9})`),
      axisTitle(up, `translate(8 ${this.#y(0.5)}) rotate(-90)`),
    );
    const description = `${up.axis.name} against ${across.axis.name}. The table has the same values.`;
    setAttributes(element, { role: "img", "aria-label": description });
  }

  #drawSelection() {
    const { state, surface } = this;
    paintDots(surface.clear(surface.front), {
      ...this.#places,
      order: paintingOrder(state, state.selection),
      marks: state.colouring.categories,
      markOf: state.colouring.of,
      radius: dotRadius(state.selection.length),
    });
    const across = state.brushes.get(state.across);
    const up = state.brushes.get(state.up);
    const x = this.#x(across?.low ?? 0);
    const y = this.#y(up?.high ?? 1);
    setAttributes(this.#box, {
      x,
      y,
      width: Math.max(0, this.#x(across?.high ?? 1) - x),
      height: this.#y(up?.low ?? 0) - y,
      visibility: (across ?? up) ? "visible" : "hidden",
    });
  }

  #drawHighlights() {
    /** @type {Point[]} */
    const taken = [];
    const shapes = highlighted(this.state).flatMap(({ item, style }) => {
      const ring = { cx: this.#places.x[item], cy: this.#places.y[item], r: 8 };
      const place = clearCorner({ x: ring.cx, y: ring.cy }, taken);
      taken.push(place);
      const letter = { ...place, "text-anchor": "middle", "dominant-baseline": "central" };
      return [
        svg("circle", { ...ring, class: "casing" }),
        svg("circle", { ...ring, class: style }),
        svg("text", { ...letter, class: "axis-name haloed" }, this.state.letter(item)),
      ];
    });
    this.surface.highlights.replaceChildren(...shapes);
  }

  /**
   * @param {Point} point
   * @returns {number | null} The nearest selected item within reach.
   */
  #itemAt(point) {
    const { x, y } = this.#places;
    let nearest = null;
    let least = DOT_REACH ** 2;
    for (const item of this.state.selection) {
      const distance = (x[item] - point.x) ** 2 + (y[item] - point.y) ** 2;
      if (distance < least) {
        nearest = item;
        least = distance;
      }
    }
    return nearest;
  }

  /**
   * @param {Point} from
   * @param {Point} to
   */
  #brush(from, to) {
    const { left, right, top, bottom } = this.#frame;
    const across = [from, to].map(({ x }) => clamped((x - left) / (right - left)));
    const up = [from, to].map(({ y }) => clamped((bottom - y) / (bottom - top)));
    this.state.setBrush(this.state.up, { low: Math.min(...up), high: Math.max(...up) });
    this.state.setBrush(this.state.across, { low: Math.min(...across), high: Math.max(...across) });
  }

  /** @param {Point} point */
  #click(point) {
    const item = this.#itemAt(point);
    if (item === null) {
      this.state.setBrush(this.state.across, null);
      this.state.setBrush(this.state.up, null);
    } else {
      this.state.toggleChosen(item);
    }
  }
}

/**
 * @param {number} count
 * @returns {number} The radius that suits so many dots, in pixels.
 */
function dotRadius(count) {
  return Math.min(4.5, Math.max(1.5, 13 / count ** 0.22));
}

/**
 * @param {Scale} scale
 * @param {string} transform
 * @returns {SVGElement} The axis's name, and which way is better.
 */
function axisTitle({ axis }, transform) {
  const name = svg("tspan", { class: "axis-name" }, shortened(axis.name, 28));
  const title = svg("text", { transform, "text-anchor": "middle" }, name);
  if (axis.isCriterion) {
    const preference = `${betterWord(axis)} is better`;
    title.append(svg("tspan", { dx: 8 }, axis.maximise ? `${preference} →` : `← ${preference}`));
  }
  return title;
}

/**
 * @param {Point} centre
 * @param {Point[]} taken Where other letters stand.
 * @returns {Point} A place for a letter beside a ring, clear of the others if one is.
 */
function clearCorner(centre, taken) {
  const reach = 14;
  const corners = [-reach, reach].flatMap((down) =>
    [-reach, reach].map((across) => ({ x: centre.x + across, y: centre.y + down })),
  );
  const isClear = (/** @type {Point} */ corner) =>
    taken.every((other) => Math.hypot(other.x - corner.x, other.y - corner.y) > reach);
  return corners.find(isClear) ?? corners[0];
}
