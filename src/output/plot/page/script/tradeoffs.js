// What it costs to improve an item: the nearest item of the front that is better on a criterion.

/** @import { Answer, Criterion } from "./answer.js" */
import { isBetter } from "./answer.js";
import { shortfalls } from "./ranking.js";
import { finiteRange } from "./scale.js";

/**
 * @typedef {object} TradeOff
 * @property {Criterion} criterion
 * @property {number | null} neighbour Null if nothing on the front is better there.
 * @property {Criterion[]} losses Where the neighbour is worse.
 * @property {Criterion[]} gains Where else it is better.
 */

export class TradeOffs {
  /** @param {Answer} answer */
  constructor(answer) {
    this.answer = answer;
    /** Each criterion scaled over the answer, 0 best and 1 worst, as `--pick` scales it. */
    this.scaled = answer.criteria.map((axis) => shortfalls(axis, finiteRange([axis.values])));
  }

  /**
   * @param {number} item
   * @returns {TradeOff[]} One for each criterion.
   */
  of(item) {
    const { criteria } = this.answer;
    const distances = this.#squaredDistances(item);
    return criteria.map((criterion) => {
      const neighbour = this.#nearestBetter(item, criterion, distances);
      if (neighbour === null) {
        return { criterion, neighbour, losses: [], gains: [] };
      }
      const others = criteria.filter((other) => other !== criterion);
      const losses = others.filter((other) => isBetter(other, item, neighbour));
      const gains = others.filter((other) => isBetter(other, neighbour, item));
      return { criterion, neighbour, losses, gains };
    });
  }

  /** @param {number} item */
  #squaredDistances(item) {
    const distances = new Float64Array(this.answer.size);
    for (const values of this.scaled) {
      for (let other = 0; other < distances.length; other++) {
        distances[other] += (values[other] - values[item]) ** 2;
      }
    }
    return distances;
  }

  /**
   * @param {number} item
   * @param {Criterion} criterion
   * @param {Float64Array} distances
   */
  #nearestBetter(item, criterion, distances) {
    const { isOnFront, parts } = this.answer;
    let nearest = null;
    let least = Infinity;
    for (let other = 0; other < distances.length; other++) {
      const competes = isOnFront[other] === 1 && parts.of[other] === parts.of[item];
      if (competes && distances[other] < least && isBetter(criterion, other, item)) {
        nearest = other;
        least = distances[other];
      }
    }
    return nearest;
  }
}
