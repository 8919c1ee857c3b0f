// Painting the dots of the scatter plot: as shapes while they are few, and else pixel by pixel.

/** @import { Mark } from "../marks.js" */
import { themeColour } from "../marks.js";

/**
 * @typedef {object} Dots
 * @property {Uint32Array} order The dots to paint, the topmost last.
 * @property {Float64Array} x Each dot's place, in the page's pixels. NaN leaves it out.
 * @property {Float64Array} y
 * @property {Mark[]} marks
 * @property {Uint8Array | null} markOf Each dot's mark. Null gives them all the first.
 * @property {number} radius
 */

/** A canvas takes some microseconds for a shape, which is too long for more than these. */
const MOST_SHAPES = 4000;

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Dots} dots
 */
export function paintDots(context, dots) {
  if (dots.order.length <= MOST_SHAPES) {
    paintShapes(context, dots);
  } else {
    paintPixels(context, dots);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Dots} dots
 */
function paintShapes(context, { order, x, y, marks, markOf, radius }) {
  const paths = marks.map((mark) => new Path2D(mark.shape));
  const colours = marks.map((mark) => themeColour(mark.colour));
  const density = context.getTransform().a;
  const size = density * radius;
  context.save();
  context.strokeStyle = themeColour("--card");
  context.lineWidth = 1.6 / radius;
  for (const dot of order) {
    if (Number.isNaN(x[dot] + y[dot])) {
      continue;
    }
    const mark = markOf?.[dot] ?? 0;
    context.setTransform(size, 0, 0, size, density * x[dot], density * y[dot]);
    if (radius > 3) {
      context.stroke(paths[mark]);
    }
    context.fillStyle = colours[mark];
    context.fill(paths[mark]);
  }
  context.restore();
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Dots} dots
 */
function paintPixels(context, { order, x, y, marks, markOf, radius }) {
  const { width, height } = context.canvas;
  const density = context.getTransform().a;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const colours = marks.map((mark) => pixelOf(themeColour(mark.colour)));
  const stencil = disc(radius * density, width);
  for (const dot of order) {
    const centre = Math.floor(y[dot] * density) * width + Math.floor(x[dot] * density);
    const colour = colours[markOf === null ? 0 : markOf[dot]];
    for (let index = 0; index < stencil.length; index++) {
      pixels[centre + stencil[index]] = colour;
    }
  }
  // `putImageData` would wipe what the canvas already shows, so the dots go by way of another.
  const layer = new OffscreenCanvas(width, height);
  layer.getContext("2d")?.putImageData(image, 0, 0);
  context.drawImage(layer, 0, 0, width / density, height / density);
}

/**
 * @param {number} radius
 * @param {number} width The image's.
 * @returns {Int32Array} The offsets of a disc's pixels from its centre.
 */
function disc(radius, width) {
  const offsets = [];
  const reach = Math.floor(radius);
  for (let down = -reach; down <= reach; down++) {
    for (let right = -reach; right <= reach; right++) {
      if (Math.hypot(down, right) <= radius) {
        offsets.push(down * width + right);
      }
    }
  }
  return Int32Array.from(offsets);
}

/**
 * @param {string} colour As `#rrggbb`.
 * @returns {number} Its four bytes as one number, in this machine's byte order.
 */
function pixelOf(colour) {
  const channels = [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16));
  return new Uint32Array(Uint8Array.from([...channels, 255]).buffer)[0];
}
