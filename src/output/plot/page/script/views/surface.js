// What both plots are drawn on, and how the pointer acts on them.

/** @import { State } from "../state.js" */
import { html, svg } from "../dom.js";

/** @typedef {{x: number, y: number}} Point */

/** A press that moves fewer pixels than this is a click. */
const CLICK_SLACK = 4;
/** A generous guess at the width of a character on a plot, in pixels. */
export const CHARACTER_WIDTH = 6.6;

export class Surface {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    /** For what a brush leaves alone: the grid, the sample and the unselected items. */
    this.back = html("canvas");
    /** For the selected items. */
    this.front = html("canvas");
    this.axes = svg("g");
    this.highlights = svg("g", { class: "highlights", "aria-hidden": true });
    this.width = 0;
    this.height = 0;
    element.append(this.back, this.front, svg("svg", {}, this.highlights, this.axes));
  }

  measure() {
    this.width = this.element.clientWidth;
    this.height = this.element.clientHeight;
  }

  /**
   * @param {HTMLCanvasElement} canvas
   * @returns {CanvasRenderingContext2D} Its context, blank, in the page's pixels.
   */
  clear(canvas) {
    const density = Math.min(devicePixelRatio, 2);
    canvas.width = Math.max(1, Math.round(this.width * density));
    canvas.height = Math.max(1, Math.round(this.height * density));
    const context = canvas.getContext("2d");
    if (context === null) {
      throw new Error("this browser cannot draw on a canvas");
    }
    context.scale(density, density);
    return context;
  }

  /**
   * @param {MouseEvent} event
   * @returns {Point}
   */
  locate(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  /**
   * Makes the item under the pointer the hovered one.
   * @param {State} state
   * @param {(point: Point) => number | null} itemAt
   */
  trackHover(state, itemAt) {
    this.element.addEventListener("pointermove", (event) => {
      const item = event.buttons === 0 ? itemAt(this.locate(event)) : null;
      state.setHover(item === null ? null : { item, x: event.clientX, y: event.clientY });
    });
    this.element.addEventListener("pointerleave", () => state.setHover(null));
  }

  /**
   * Follows a press until it ends, as either a drag or a click.
   * @param {PointerEvent} press
   * @param {{drag?: (from: Point, to: Point) => void, click?: (point: Point) => void}} actions
   */
  follow(press, { drag, click }) {
    if (press.button !== 0) {
      return;
    }
    const from = this.locate(press);
    const ended = new AbortController();
    const options = { signal: ended.signal };
    let isDrag = false;
    const onMove = (/** @type {PointerEvent} */ event) => {
      const to = this.locate(event);
      isDrag ||= Math.hypot(to.x - from.x, to.y - from.y) >= CLICK_SLACK;
      if (isDrag) {
        drag?.(from, to);
      }
    };
    const onRelease = () => {
      ended.abort();
      if (!isDrag) {
        click?.(from);
      }
    };
    this.element.setPointerCapture(press.pointerId);
    this.element.addEventListener("pointermove", onMove, options);
    this.element.addEventListener("pointerup", onRelease, options);
    this.element.addEventListener("pointercancel", () => ended.abort(), options);
  }
}

/**
 * @param {State} state
 * @returns {{item: number, style: string}[]} The items to pick out, the topmost last.
 */
export function highlighted({ selection, chosen, hover }) {
  const best = chosen.length === 0 ? [...selection.subarray(0, 1)] : [];
  return [
    ...best.map((item) => ({ item, style: "best" })),
    ...chosen.map((item) => ({ item, style: "chosen" })),
    ...(hover === null ? [] : [{ item: hover.item, style: "hovered" }]),
  ];
}

/**
 * @param {State} state
 * @param {Uint32Array} items Best first.
 * @returns {Uint32Array} In the order to paint them, so that the best end up on top.
 */
export function paintingOrder({ colouring }, items) {
  const reversed = items.slice().reverse();
  if (!colouring.isOrdered || colouring.columns.length === 0) {
    return reversed;
  }
  const ordered = new Uint32Array(items.length);
  let count = 0;
  for (let category = colouring.categories.length - 1; category >= 0; category--) {
    for (const item of reversed) {
      if (colouring.of[item] === category) {
        ordered[count++] = item;
      }
    }
  }
  return ordered;
}

/**
 * @param {number} position
 * @returns {number} The nearest from 0 to 1.
 */
export function clamped(position) {
  return Math.min(Math.max(position, 0), 1);
}
