// What skysift writes into the page, as JSON. `payload.rs` is the other side.
//
// An "item" is a row of a skyline or a combo, and is known by its index in the answer.

/**
 * A quantity is a number with a unit, and a duration counts seconds.
 * @typedef {"text" | "integer" | "number" | "quantity" | "duration" | "boolean" | "date" | "time"
 *   | "timestamp"} Kind
 */

/**
 * The values over which the score scales a criterion, for combos of one size or, if 0, for rows.
 * @typedef {{size: number, low: number, high: number}} Span
 */

/**
 * A number in JSON, where infinities are "inf" and "-inf", and a missing value is null.
 * @typedef {number | string | null} JsonNumber
 */

/**
 * @typedef {object} Column
 * @property {string} name
 * @property {Kind} kind
 * @property {boolean} printed Whether the command prints it. Others only help to draw.
 * @property {boolean} ofMembers Whether it has a cell for each member, rather than each item.
 * @property {(string | null)[]} cells As the command prints them. Null is a missing value.
 * @property {number[]} formulas The cells that a spreadsheet would run.
 */

/**
 * @typedef {object} CriterionPayload
 * @property {number} column
 * @property {boolean} maximise
 * @property {string[]} levels If the column has an order, value i is level i.
 * @property {JsonNumber[] | null} values Null if the cells spell them.
 * @property {JsonNumber[]} sample
 * @property {Span[]} spans
 * @property {number} weight
 */

/**
 * Columns that sort the items into groups.
 * @typedef {object} Grouping
 * @property {"part" | "size" | "layer" | "dominators" | "pick"} role
 * @property {number[]} columns
 */

/**
 * The command or call that gave the answer.
 * @typedef {object} Command
 * @property {"shell" | "python"} language
 * @property {string} start All that comes before the options.
 * @property {{name: string, text: string}[]} options
 */

/**
 * @typedef {object} Payload
 * @property {string} title
 * @property {string | null} note Says that the items are picks from a larger answer, if they are.
 * @property {Column[]} columns
 * @property {string} header The first line of the CSV.
 * @property {number} identity The column that numbers the items: `_row` or `_group`.
 * @property {number | null} label The column that names the rows or the members.
 * @property {number[][] | null} members The members of each combo, or null for a skyline.
 * @property {CriterionPayload[]} criteria
 * @property {Grouping[]} groupings
 * @property {boolean} isWholeFront Whether a staircase through the items is the true one.
 * @property {Command | null} command Null if the page was made through the Rust library.
 */

/**
 * @param {JsonNumber[]} values
 * @returns {Float64Array} With NaN for a missing value.
 */
export function decodeNumbers(values) {
  const numbers = new Float64Array(values.length);
  values.forEach((value, index) => {
    if (value === "inf" || value === "-inf") {
      numbers[index] = value === "inf" ? Infinity : -Infinity;
    } else {
      numbers[index] = value === null ? NaN : Number(value);
    }
  });
  return numbers;
}
