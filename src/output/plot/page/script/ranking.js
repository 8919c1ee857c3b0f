// The weighted score of `--top`, and the order that it puts the items in.

/** @import { Answer, Axis } from "./answer.js" */

/**
 * @typedef {object} Ranking
 * @property {Float64Array} scores Each item's weighted sum, where a criterion counts from 0 for
 *   the worst to 1 for the best.
 * @property {Uint32Array} order The items, best first.
 * @property {Uint32Array} ranks Each item's place in its part, from 1.
 */

/**
 * How far each item is from the best end of a range, as a share of it.
 * @param {Axis} axis
 * @param {{low: number, high: number}} range
 * @returns {Float64Array} From 0 to 1. A missing value is 1.
 */
export function shortfalls({ values, maximise }, { low, high }) {
  // Halves, as the range of two large floats can overflow.
  const span = Math.max(high / 2 - low / 2, Number.MIN_VALUE);
  return values.map((value) => {
    const gap = maximise ? high / 2 - value / 2 : value / 2 - low / 2;
    return Number.isNaN(gap) ? 1 : Math.min(Math.max(gap / span, 0), 1);
  });
}

/** As in the engine, sums that differ by less than this share of their size tie. */
const TIE = 1e-12;

export class Ranker {
  /** @param {Answer} answer */
  constructor(answer) {
    this.answer = answer;
    this.shortfalls = answer.criteria.map((criterion) => {
      const bySize = new Map(
        criterion.spans.map((span) => [span.size, shortfalls(criterion, span)]),
      );
      return criterion.values.map(
        (_, item) => bySize.get(answer.members(item).length)?.[item] ?? 1,
      );
    });
  }

  /**
   * @param {number[]} weights One for each criterion.
   * @returns {Ranking}
   */
  rank(weights) {
    const { size, numbers, parts } = this.answer;
    const totals = new Float64Array(size);
    this.shortfalls.forEach((shortfall, criterion) => {
      for (let item = 0; item < size; item++) {
        totals[item] += weights[criterion] * shortfall[item];
      }
    });
    const order = this.answer.items().sort((a, b) => totals[a] - totals[b]);

    const perfect = weights.reduce((sum, weight) => sum + weight);
    const scores = new Float64Array(size);
    for (let start = 0, end = 0; start < size; start = end) {
      const least = totals[order[start]];
      while (end < size && totals[order[end]] <= least * (1 + TIE)) {
        scores[order[end]] = Math.max(perfect - least, 0);
        end += 1;
      }
      if (end - start > 1) {
        order.subarray(start, end).sort((a, b) => numbers[a] - numbers[b]);
      }
    }

    const ranks = new Uint32Array(size);
    const ranked = new Uint32Array(parts.firsts.length);
    for (const item of order) {
      ranked[parts.of[item]] += 1;
      ranks[item] = ranked[parts.of[item]];
    }
    return { scores, order, ranks };
  }
}
