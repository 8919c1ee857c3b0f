// With two criteria, the edge of the region that each part's front dominates.

/** @import { State } from "../state.js" */
/** @import { Point } from "./surface.js" */
import { themeColour } from "../marks.js";

/** More staircases than this would only hide each other. */
const MOST_STAIRCASES = 30;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {State} state
 * @param {{x: Float64Array, y: Float64Array}} places Each item's place on the plot.
 * @param {Point} worst The corner of the plot where both criteria are at their worst.
 */
export function paintStaircases(context, state, { x, y }, worst) {
  const { answer, across, up, colouring } = state;
  const showsBoth = answer.criteria.length === 2 && answer.criteria.every(isShown);
  if (!showsBoth || !answer.payload.isWholeFront || answer.parts.firsts.length > MOST_STAIRCASES) {
    return;
  }
  const isColouredByPart = answer.columnsOf("part", "size").includes(colouring.columns[0]);
  const front = answer.items().filter((item) => answer.isOnFront[item] === 1);
  front.sort((a, b) => Math.abs(x[b] - worst.x) - Math.abs(x[a] - worst.x));
  context.save();
  context.globalAlpha = 0.6;
  context.lineWidth = 1.2;
  answer.parts.firsts.forEach((first, part) => {
    const steps = front.filter((item) => answer.parts.of[item] === part);
    const colour = isColouredByPart ? colouring.categories[colouring.of[first]].colour : "--muted";
    let height = worst.y;
    context.beginPath();
    for (const item of steps) {
      context.lineTo(x[item], height);
      height = y[item];
      context.lineTo(x[item], height);
    }
    context.lineTo(worst.x, height);
    context.strokeStyle = themeColour(colour);
    context.stroke();
  });
  context.restore();

  /** @param {object} axis */
  function isShown(axis) {
    return axis === across || axis === up;
  }
}
