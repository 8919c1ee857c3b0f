// Where a value falls along an axis: its position, from 0 at the low end to 1 at the high end.

/** @import { Axis } from "./answer.js" */
import { isNumeric } from "./text.js";
import { linearTicks, logarithmicTicks } from "./ticks.js";

/** @typedef {{position: number, name: string}} PlacedTick */

/** The share of the axis left clear at either end. */
const PADDING = 0.04;
/** The share set aside for each value that has no place on a number line. */
const BERTH = 0.1;
/** This share of the sample at either end may fall off the axis, lest it squeeze the answer. */
const OUTLIERS = 0.005;

export class Scale {
  /**
   * @param {Axis} axis
   * @param {{isLogarithmic: boolean, showsSample: boolean}} settings
   */
  constructor(axis, { isLogarithmic, showsSample }) {
    this.axis = axis;
    this.isLogarithmic = isLogarithmic;
    const sample = showsSample ? axis.sample : new Float64Array();
    const sorted = sample.filter((value) => value > (isLogarithmic ? 0 : -Infinity)).sort();
    const outliers = Math.floor(sorted.length * OUTLIERS);
    this.range = finiteRange([axis.values, sorted.subarray(outliers, sorted.length - outliers)]);

    /** The positions of the least and the greatest finite value. */
    this.start = PADDING;
    this.end = 1 - PADDING;
    /** @type {Map<number, PlacedTick>} The missing value and the infinities, where they occur. */
    this.berths = new Map();
    // A missing value is the worst of all, so it goes outermost.
    this.#addBerth(NaN, "missing", !axis.maximise);
    this.#addBerth(-Infinity, "-∞", false);
    this.#addBerth(Infinity, "∞", true);

    this.positions = axis.values.map((value) => this.position(value));
    /** NaN where the scale has no place for a row of the sample. */
    this.samplePositions = sample.map((value) => {
      const position = this.position(value);
      const isInSight = this.start - PADDING <= position && position <= this.end + PADDING;
      return isInSight ? position : NaN;
    });
  }

  /**
   * @param {number} value
   * @returns {number} NaN if it has no place.
   */
  position(value) {
    if (!Number.isFinite(value)) {
      return this.berths.get(value)?.position ?? NaN;
    }
    if (this.isLogarithmic && value <= 0) {
      return NaN;
    }
    const low = this.#warp(this.range.low);
    const high = this.#warp(this.range.high);
    const share = low === high ? 0.5 : (this.#warp(value) - low) / (high - low);
    return this.start + share * (this.end - this.start);
  }

  /**
   * @param {number} length The axis's length in pixels.
   * @param {(name: string) => number} room The pixels that a tick's name takes along it.
   * @returns {PlacedTick[]}
   */
  ticks(length, room) {
    const placed = this.#roundValues(Math.max(3, length / 70)).map(({ value, name }) => ({
      position: this.position(value),
      name,
    }));
    /** @type {(a: PlacedTick, b: PlacedTick) => boolean} */
    const collide = (a, b) =>
      Math.abs(a.position - b.position) * length < (room(a.name) + room(b.name)) / 2;
    // Skipping at one stride keeps the rest evenly spaced.
    let kept = placed;
    for (let stride = 2; kept.some((tick, i) => i > 0 && collide(tick, kept[i - 1])); stride++) {
      kept = placed.filter((_, index) => index % stride === 0);
    }
    const berths = [...this.berths.values()];
    return [...berths, ...kept.filter((tick) => !berths.some((berth) => collide(tick, berth)))];
  }

  /** @param {number} count */
  #roundValues(count) {
    const { low, high } = this.range;
    if (low > high) {
      return [];
    }
    if (this.isLogarithmic) {
      const powers = logarithmicTicks(low, high, count);
      return powers.length >= 2 ? powers : linearTicks(this.axis, low, high, count);
    }
    // A round number just past the values, such as zero, still fits in the padding.
    const reach = isPlainNumber(this.axis) ? high * PADDING - low * PADDING : 0;
    const first = Math.max(low - reach, -Number.MAX_VALUE);
    return linearTicks(this.axis, first, Math.min(high + reach, Number.MAX_VALUE), count);
  }

  /** @param {number} value */
  #warp(value) {
    // Halving keeps the widest of ranges from overflowing.
    return this.isLogarithmic ? Math.log(value) : value / 2;
  }

  /**
   * @param {number} value
   * @param {string} name
   * @param {boolean} isHigh
   */
  #addBerth(value, name, isHigh) {
    if (!this.axis.values.includes(value)) {
      return;
    }
    this.berths.set(value, { position: isHigh ? this.end : this.start, name });
    if (isHigh) {
      this.end -= BERTH;
    } else {
      this.start += BERTH;
    }
  }
}

/**
 * @param {Float64Array[]} lists
 * @returns {{low: number, high: number}} With `low` above `high` if no value is finite.
 */
export function finiteRange(lists) {
  let low = Infinity;
  let high = -Infinity;
  for (const values of lists) {
    for (const value of values) {
      if (Number.isFinite(value)) {
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
  }
  return { low, high };
}

/**
 * @param {Axis} axis
 * @returns {boolean} Whether differences and ratios of its values mean something.
 */
export function isPlainNumber(axis) {
  return isNumeric(axis.column) && axis.levels.length === 0;
}

/**
 * @param {Axis} axis
 * @returns {boolean}
 */
export function allowsLogarithm(axis) {
  return isPlainNumber(axis) && finiteRange([axis.values]).low > 0;
}

/**
 * @param {Axis} axis
 * @returns {boolean} Whether a linear scale would squeeze most values into its first fiftieth.
 */
export function needsLogarithm(axis) {
  const { low, high } = finiteRange([axis.values, axis.sample]);
  const squeezed = axis.values.filter((value) => value < high / 50).length;
  return isPlainNumber(axis) && low > 0 && high / low >= 100 && 2 * squeezed > axis.values.length;
}
