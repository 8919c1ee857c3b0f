// The download of the selection, and the commands that give the selection and the ranking.

/** @import { Command } from "../payload.js" */
/** @import { State } from "../state.js" */
import { rankingCommand, selectionCommand, TOP_COUNT } from "../command.js";
import { toCsv } from "../csv.js";
import { byId, html } from "../dom.js";
import { counted, shortened } from "../text.js";

/** A longer command is cut short on the page. Its button copies all of it. */
const LONGEST_COMMAND = 2000;
/** How long a brush must rest before its command is worked out, in milliseconds. */
const REST = 250;

/** @param {State} state */
export function showExport(state) {
  const { answer } = state;
  const { noun, payload } = answer;
  const download = byId("download", HTMLButtonElement);
  download.addEventListener("click", () => {
    saveFile("selection.csv", toCsv(answer, state.selectedAmong(answer.items())));
  });
  state.on(["selection"], () => {
    download.textContent = `Download ${counted(state.selection.length, noun)} as CSV`;
  });
  if (payload.command !== null) {
    showCommands(state, payload.command);
  }
}

/**
 * @param {State} state
 * @param {Command} command
 */
function showCommands(state, command) {
  const { answer } = state;
  const { noun, payload } = answer;
  byId("commands", HTMLElement).hidden = false;
  const tool = command.language === "shell" ? "command" : "call";
  byId("selection-caption", HTMLElement).textContent =
    payload.note === null
      ? `The ${tool} that gives this selection`
      : `The download holds only picks. This ${tool} gives every such ${noun} of the whole answer`;
  const scope = answer.parts.firsts.length > 1 ? "each part" : "the whole answer";
  byId("ranking-caption", HTMLElement).textContent =
    `The ${tool} that gives the best ${TOP_COUNT} of ${scope} by these weights`;

  const drawSelection = commandBox("selection", () => selectionCommand(state, command));
  let timer = 0;
  state.on(["selection"], () => {
    byId("selection-command", HTMLElement).ariaBusy = "true";
    clearTimeout(timer);
    timer = setTimeout(drawSelection, REST);
  });
  state.on(
    ["weights"],
    commandBox("ranking", () => rankingCommand(state, command)),
  );
}

/**
 * Makes a command's button copy it.
 * @param {string} name
 * @param {() => string} command
 * @returns {() => void} Shows the command as it now is.
 */
function commandBox(name, command) {
  const code = byId(`${name}-command`, HTMLElement);
  const copy = byId(`copy-${name}`, HTMLElement);
  copy.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(command());
      copy.textContent = "Copied";
    } catch {
      // A notebook's frame may not use the clipboard, so leave the text ready for Ctrl-C.
      code.textContent = command();
      getSelection()?.selectAllChildren(code);
    }
  });
  return () => {
    code.textContent = shortened(command(), LONGEST_COMMAND);
    code.ariaBusy = "false";
    copy.textContent = "Copy";
  };
}

/**
 * @param {string} name
 * @param {string} text
 */
function saveFile(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
