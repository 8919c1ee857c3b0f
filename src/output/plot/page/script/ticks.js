// Round values to mark on an axis, and their names. One axis spells all its numbers one way.

/** @import { Axis } from "./answer.js" */

/** @typedef {{value: number, name: string}} Tick */

const DAY_SECONDS = 86_400;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 10_800, 21_600, 43_200];
const DAY_STEPS = [1, 2, 7, 14].map((days) => days * DAY_SECONDS);
const MONTH_SECONDS = 30.44 * DAY_SECONDS;
/** A `Date` holds no moment farther than this from 1970. */
const LAST_SECOND = 8e12;

/**
 * About `count` round values from `low` to `high`.
 * @param {Axis} axis
 * @param {number} low
 * @param {number} high
 * @param {number} count
 * @returns {Tick[]}
 */
export function linearTicks(axis, low, high, count) {
  const kind = axis.column.kind;
  const levels = kind === "boolean" && axis.levels.length === 0 ? ["false", "true"] : axis.levels;
  if (levels.length > 0) {
    const all = levels.map((name, value) => ({ value, name }));
    return all.filter(({ value }) => low <= value && value <= high);
  }
  if (kind === "date" || kind === "time" || kind === "timestamp") {
    return momentTicks(kind, low, high, count);
  }
  const gap = high / count - low / count;
  if (kind === "duration" && gap >= 1) {
    const step = CLOCK_STEPS.find((seconds) => seconds >= gap) ?? 3600 * roundStep(gap / 3600);
    return multiples(low, high, step).map((value) => ({ value, name: durationName(value) }));
  }
  const values = multiples(low, high, roundStep(kind === "integer" ? Math.max(gap, 1) : gap));
  return namedNumbers(values.length > 0 ? values : [low]);
}

/**
 * Powers of ten from `low` to `high`, with twos and fives where there is room.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 * @returns {Tick[]} Fewer than two, if the range is too narrow for them.
 */
export function logarithmicTicks(low, high, count) {
  const decades = Math.log10(high) - Math.log10(low);
  const digits = decades * 2 <= count ? [1, 2, 5] : [1];
  const step = Math.max(1, Math.round(decades / count));
  const exponents = multiples(Math.floor(Math.log10(low)), Math.log10(high), step);
  const values = exponents.flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)));
  return namedNumbers(values.filter((value) => low <= value && value <= high));
}

/**
 * @param {number} gap
 * @returns {number} Whichever of 1, 2 or 5 times a power of ten is closest.
 */
function roundStep(gap) {
  const unit = 10 ** Math.floor(Math.log10(gap));
  return unit * ([1, 2, 5].find((digit) => gap / unit < digit * 1.5) ?? 10);
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} step
 * @returns {number[]}
 */
function multiples(low, high, step) {
  const first = Math.ceil(low / step);
  // Rounding to 15 digits turns 0.30000000000000004 back into 0.3.
  const all = Array.from({ length: 64 }, (_, i) => Number(((first + i) * step).toPrecision(15)));
  return [...new Set(all.filter((value) => value <= high))];
}

/**
 * @param {number[]} values
 * @returns {Tick[]}
 */
function namedNumbers(values) {
  const sizes = values.map(Math.abs).filter((size) => size > 0);
  const largest = Math.max(0, ...sizes);
  const smallest = Math.min(...sizes);
  /** @type {Intl.NumberFormatOptions} */
  const options = { maximumSignificantDigits: 15, useGrouping: largest >= 1e4 };
  if (largest >= 1e12 || smallest < 1e-4) {
    options.notation = "scientific";
  } else if (largest >= 1e6 && sizes.every((size) => size === Number(size.toPrecision(3)))) {
    options.notation = "compact";
  }
  const format = new Intl.NumberFormat("en-US", options);
  const name = (/** @type {number} */ value) => format.format(value).replace("E", "e");
  return values.map((value) => ({ value, name: value === 0 ? "0" : name(value) }));
}

/**
 * @param {"date" | "time" | "timestamp"} kind Dates count days, and the others nanoseconds.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 * @returns {Tick[]}
 */
function momentTicks(kind, low, high, count) {
  const unit = kind === "date" ? DAY_SECONDS : 1e-9;
  const first = Math.max(low * unit, -LAST_SECOND);
  const last = Math.min(high * unit, LAST_SECOND);
  const gap = (last - first) / count;
  const steps = kind === "date" ? DAY_STEPS : [...CLOCK_STEPS, ...DAY_STEPS];
  const step = steps.find((candidate) => candidate >= gap);
  const seconds = step === undefined ? monthStarts(first, last, gap) : multiples(first, last, step);
  if (seconds.length === 0 && first <= last) {
    seconds.push(first);
  }
  const moments = seconds.map((second) => new Date(second * 1000).toISOString().split(/[T.]/));
  let names = moments.map(([day, time]) => (kind === "time" ? time : `${day} ${time}`));
  // Leave off the end that every name shares: seconds, then the time, the day and the month.
  for (const end of [":00", " 00:00", "-01", "-01"]) {
    if (!names.every((name) => name.endsWith(end))) {
      break;
    }
    names = names.map((name) => name.slice(0, -end.length));
  }
  return seconds.map((second, index) => ({ value: second / unit, name: names[index] }));
}

/**
 * @param {number} first In seconds since 1970, as are the others and the result.
 * @param {number} last
 * @param {number} gap
 * @returns {number[]}
 */
function monthStarts(first, last, gap) {
  const months = gap / MONTH_SECONDS;
  const step = [1, 2, 3, 6, 12].find((size) => size >= months) ?? 12 * roundStep(months / 12);
  const sinceYearZero = (/** @type {number} */ second) => second / MONTH_SECONDS + 1970 * 12;
  return multiples(sinceYearZero(first) - 1, sinceYearZero(last) + 1, step)
    .map((month) => Date.UTC(1970, month - 1970 * 12) / 1000)
    .filter((second) => first <= second && second <= last);
}

/**
 * @param {number} seconds A whole number.
 * @returns {string} Such as "1:05:00".
 */
function durationName(seconds) {
  const length = Math.abs(seconds);
  const clock = new Date((length % 3600) * 1000).toISOString().slice(13, 19);
  return `${seconds < 0 ? "-" : ""}${Math.floor(length / 3600)}${clock}`;
}
