// All that the reader has set, and what follows from it. The views change it only through its
// methods, and hear of the changes once a frame.

/** @import { Answer, Axis } from "./answer.js" */
/** @import { Colouring } from "./colourings.js" */
import { colourByGroup, colourByScore } from "./colourings.js";
import { Ranker } from "./ranking.js";
import { needsLogarithm, Scale } from "./scale.js";

/**
 * "layout" is the axes, their scales, the size of the page and its theme.
 * @typedef {"layout" | "weights" | "colours" | "selection" | "chosen" | "hover"} Change
 */

/**
 * The positions along an axis that are selected, ends included.
 * @typedef {{low: number, high: number}} Brush
 */

/**
 * The item under the pointer or the keyboard's cursor. `x` and `y` are its place in the window.
 * @typedef {{item: number, x: number, y: number}} Hover
 */

export class State {
  /** @type {{changes: Change[], draw: () => void}[]} */
  #listeners = [];
  /** @type {Set<Change>} */
  #pending = new Set();
  /** @type {Map<Axis, Scale>} */
  #scales = new Map();

  /** @param {Answer} answer */
  constructor(answer) {
    this.answer = answer;
    /** The axes of the scatter plot. */
    this.across = answer.axes[0];
    this.up = answer.axes[1];
    this.logarithmic = new Set(answer.criteria.filter(needsLogarithm).map(({ column }) => column));
    this.showsSample = true;

    this.ranker = new Ranker(answer);
    this.weights = answer.criteria.map((criterion) => criterion.weight);
    this.ranking = this.ranker.rank(this.weights);

    const byGroup = answer.payload.groupings.map((grouping) => colourByGroup(answer, grouping));
    /** The last is by score. */
    this.colourings = [...byGroup, colourByScore(this.ranking.scores, this.ranking.order)];
    this.colouring = this.colourings[0];

    /** @type {Map<Axis, Brush>} */
    this.brushes = new Map();
    /** @type {Map<Colouring, Set<number>>} The categories that are switched off in a legend. */
    this.excluded = new Map();
    /** @type {number[]} The items that were clicked, in that order. */
    this.chosen = [];
    this.selectsOnlyChosen = false;
    /** 1 for each item that passes the brushes, the legends and `selectsOnlyChosen`. */
    this.isSelected = new Uint8Array(answer.size).fill(1);
    /** The selected items, best first. */
    this.selection = this.ranking.order;
    /** @type {Hover | null} */
    this.hover = null;
  }

  /**
   * Calls `draw` in the frame after any of the changes.
   * @param {Change[]} changes
   * @param {() => void} draw
   */
  on(changes, draw) {
    this.#listeners.push({ changes, draw });
  }

  /** @param {...Change} changes */
  announce(...changes) {
    if (this.#pending.size === 0) {
      requestAnimationFrame(() => this.flush());
    }
    for (const change of changes) {
      this.#pending.add(change);
    }
  }

  /** Works out what follows from the changes so far, and has the views draw it. */
  flush() {
    const pending = this.#pending;
    this.#pending = new Set();
    if (pending.has("weights")) {
      this.ranking = this.ranker.rank(this.weights);
    }
    if (pending.has("selection")) {
      this.#select();
    }
    if (pending.has("weights") || pending.has("selection")) {
      this.selection = this.selectedAmong(this.ranking.order);
      const byScore = this.colourings[this.colourings.length - 1];
      byScore.of = colourByScore(this.ranking.scores, this.selection).of;
    }
    for (const { changes, draw } of this.#listeners) {
      if (changes.some((change) => pending.has(change))) {
        draw();
      }
    }
  }

  /**
   * @param {Uint32Array} items
   * @returns {Uint32Array} Those that are selected, in the same order.
   */
  selectedAmong(items) {
    // `filter` takes several times as long on a typed array.
    const selected = new Uint32Array(items.length);
    let count = 0;
    for (let place = 0; place < items.length; place++) {
      selected[count] = items[place];
      count += this.isSelected[items[place]];
    }
    return selected.subarray(0, count);
  }

  /**
   * @param {Axis} axis
   * @returns {Scale}
   */
  scale(axis) {
    const isLogarithmic = this.logarithmic.has(axis.column);
    const settings = { isLogarithmic, showsSample: this.showsSample };
    const scale = this.#scales.get(axis) ?? new Scale(axis, settings);
    this.#scales.set(axis, scale);
    return scale;
  }

  /**
   * @param {"across" | "up"} side
   * @param {Axis} axis
   */
  setAxis(side, axis) {
    this[side] = axis;
    this.announce("layout");
  }

  /**
   * @param {Axis} axis
   * @param {boolean} isLogarithmic
   */
  setLogarithmic(axis, isLogarithmic) {
    this.#rescale(() => this.logarithmic[isLogarithmic ? "add" : "delete"](axis.column));
  }

  /** @param {boolean} showsSample */
  setShowsSample(showsSample) {
    this.#rescale(() => {
      this.showsSample = showsSample;
    });
  }

  /** @param {number[]} weights */
  setWeights(weights) {
    this.weights = weights;
    this.announce("weights");
  }

  /** @param {Colouring} colouring */
  setColouring(colouring) {
    this.colouring = colouring;
    this.announce("colours");
  }

  /**
   * @param {Axis} axis
   * @param {Brush | null} brush
   */
  setBrush(axis, brush) {
    if (brush === null || (brush.low <= 0 && brush.high >= 1)) {
      this.brushes.delete(axis);
    } else {
      this.brushes.set(axis, brush);
    }
    this.announce("selection");
  }

  /**
   * @param {Colouring} colouring
   * @param {Set<number>} categories
   */
  setExcluded(colouring, categories) {
    if (categories.size === 0) {
      this.excluded.delete(colouring);
    } else {
      this.excluded.set(colouring, categories);
    }
    this.announce("selection");
  }

  /** @param {boolean} selectsOnlyChosen */
  setSelectsOnlyChosen(selectsOnlyChosen) {
    this.selectsOnlyChosen = selectsOnlyChosen;
    this.announce("selection");
  }

  selectAll() {
    this.brushes.clear();
    this.excluded.clear();
    this.setSelectsOnlyChosen(false);
  }

  /** @param {number[]} items */
  setChosen(items) {
    this.chosen = items;
    if (this.selectsOnlyChosen) {
      this.setSelectsOnlyChosen(items.length > 0);
    }
    this.announce("chosen");
  }

  /** @param {number} item */
  toggleChosen(item) {
    const others = this.chosen.filter((other) => other !== item);
    this.setChosen(others.length < this.chosen.length ? others : [...others, item]);
  }

  /**
   * @param {number} item
   * @returns {string} "A" for the first chosen item, and so on. Empty for any other.
   */
  letter(item) {
    const place = this.chosen.indexOf(item);
    return place < 0 ? "" : ("ABCDEFGHIJKLMNOPQRSTUVWXYZ"[place] ?? String(place + 1));
  }

  /** @param {Hover | null} hover */
  setHover(hover) {
    if (hover !== null || this.hover !== null) {
      this.hover = hover;
      this.announce("hover");
    }
  }

  /**
   * @param {Axis} axis
   * @returns {{first: number, last: number} | null} The items with the least and the greatest value
   *   within its brush, or null if there are none.
   */
  brushEnds(axis) {
    const { low, high } = this.brushes.get(axis) ?? { low: 0, high: 1 };
    const { positions } = this.scale(axis);
    let first = -1;
    let last = -1;
    for (let item = 0; item < positions.length; item++) {
      const position = positions[item];
      if (low <= position && position <= high) {
        first = first < 0 || position < positions[first] ? item : first;
        last = last < 0 || position > positions[last] ? item : last;
      }
    }
    return first < 0 ? null : { first, last };
  }

  /**
   * Changes the scales, and moves each brush so that it holds the same items.
   * @param {() => void} change
   */
  #rescale(change) {
    const held = [...this.brushes.keys()].map((axis) => ({ axis, ends: this.brushEnds(axis) }));
    change();
    this.#scales.clear();
    for (const { axis, ends } of held) {
      const { positions } = this.scale(axis);
      this.setBrush(axis, ends && { low: positions[ends.first], high: positions[ends.last] });
    }
    this.announce("layout");
  }

  #select() {
    const isSelected = this.isSelected.fill(this.selectsOnlyChosen ? 0 : 1);
    for (const item of this.chosen) {
      isSelected[item] = 1;
    }
    for (const [axis, { low, high }] of this.brushes) {
      const { positions } = this.scale(axis);
      for (let item = 0; item < positions.length; item++) {
        isSelected[item] &= Number(low <= positions[item] && positions[item] <= high);
      }
    }
    for (const [{ of }, categories] of this.excluded) {
      for (let item = 0; item < of.length; item++) {
        isSelected[item] &= Number(!categories.has(of[item]));
      }
    }
  }
}
