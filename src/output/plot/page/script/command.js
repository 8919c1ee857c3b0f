// The commands, or the Python calls, that give what the page shows.

/** @import { Command } from "./payload.js" */
/** @import { State } from "./state.js" */
import { selectionCondition } from "./condition.js";

/** How many items the ranking's command asks for. */
export const TOP_COUNT = 10;

/** The options that choose from an answer or order it, which `--top` takes the place of. */
const CHOOSING = ["top", "weights", "pick", "sort", "limit", "differ", "all", "keep"];

/**
 * @param {State} state
 * @param {Command} command
 * @returns {string} The command that prints the selection, as the download has it.
 */
export function selectionCommand(state, command) {
  const condition = selectionCondition(state);
  const options = command.options.map((option) => option.text);
  return spell(command, options, condition);
}

/**
 * @param {State} state
 * @param {Command} command
 * @returns {string} The command that prints the best items under the sliders' weights.
 */
export function rankingCommand({ answer, weights }, command) {
  const options = command.options
    .filter((option) => !CHOOSING.includes(option.name))
    .map((option) => option.text);
  const weighted = answer.criteria
    .map(({ column }, index) => ({ name: column.name, weight: weights[index] }))
    .filter(({ weight }) => weight !== 1);
  if (command.language === "python") {
    const entries = weighted.map(({ name, weight }) => `${pythonString(name)}: ${weight}`);
    const keyword = entries.length > 0 ? [`weights={${entries.join(", ")}}`] : [];
    return spell(command, [...options, `top=${TOP_COUNT}`, ...keyword], null);
  }
  const entries = weighted.map(({ name, weight }) => `${listItem(name)}=${weight}`);
  const flag = entries.length > 0 ? [`--weights ${shellWord(entries.join(","))}`] : [];
  return spell(command, [...options, `--top ${TOP_COUNT}`, ...flag], null);
}

/**
 * @param {Command} command
 * @param {string[]} options
 * @param {string | null} condition What the lines of the answer must pass.
 * @returns {string}
 */
function spell({ language, start }, options, condition) {
  const words = [start, ...options];
  if (language === "python") {
    return `${words.join(", ")}).rows(${condition === null ? "" : pythonString(condition)})`;
  }
  return words.join(" ") + (condition === null ? "" : ` --keep ${shellWord(condition)}`);
}

/**
 * @param {string} text
 * @returns {string} A literal, in the quotes that need fewer escapes.
 */
function pythonString(text) {
  const quoted = JSON.stringify(text);
  const suitsSingleQuotes = text.includes('"') && !/['\\]/.test(text);
  return suitsSingleQuotes ? `'${quoted.slice(1, -1).replaceAll('\\"', '"')}'` : quoted;
}

/**
 * @param {string} text
 * @returns {string} Quoted if it must be, so that a shell takes it as one word and runs none of it.
 */
function shellWord(text) {
  return /^[\w.,=/:+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * @param {string} name
 * @returns {string} Quoted if it must be, as an item of a list with commas.
 */
function listItem(name) {
  return /[,"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name;
}
