// Items as CSV, byte for byte as the command prints them.

/** @import { Answer } from "./answer.js" */

/**
 * @param {Answer} answer
 * @param {Iterable<number>} items
 * @returns {string} A line for each row, or for each member of each combo.
 */
export function toCsv(answer, items) {
  const { header, columns, members } = answer.payload;
  const printed = columns
    .filter((column) => column.printed)
    .map((column) => ({ ...column, formulas: new Set(column.formulas) }));
  const lines = [header];
  for (const item of items) {
    for (const member of members?.[item] ?? [item]) {
      const fields = printed.map(({ cells, ofMembers, formulas }) => {
        const index = ofMembers ? member : item;
        // A leading apostrophe stops a spreadsheet from running the text.
        const text = (formulas.has(index) ? "'" : "") + (cells[index] ?? "");
        return /[,"\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      });
      lines.push(`${fields.join(",")}\n`);
    }
  }
  return lines.join("");
}
