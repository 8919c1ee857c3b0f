// Which lines to draw, when there are so many that they would only hide each other.

/** How many slices each axis is cut into, to find the lines that run where no others do. */
const SLICES = 10;

/**
 * Keeps the first tenth of `most`, a spread of the rest, and every line that would otherwise leave
 * a route between two neighbouring axes blank. So the best lines and the outliers always show.
 * @param {Uint32Array} items Best first.
 * @param {Float64Array[]} positions For each axis, each item's position.
 * @param {number} most About how many to keep.
 * @returns {Uint32Array} In the same order.
 */
export function thinned(items, positions, most) {
  if (items.length <= most) {
    return items;
  }
  const isKept = new Uint8Array(items.length).fill(1, 0, Math.floor(most / 10));
  // A hash of the item decides, so that the same lines stay in sight while a brush moves.
  const threshold = (2 ** 32 * most) / 2 / items.length;
  for (let place = 0; place < items.length; place++) {
    isKept[place] |= Number(Math.imul(items[place], 0x9e3779b1) >>> 0 < threshold);
  }
  // With many axes the slices are coarser, or the routes alone would be too many.
  const slices = Math.min(SLICES, Math.ceil(Math.sqrt(most / 2 / positions.length)));
  for (let axis = 1; axis < positions.length; axis++) {
    const from = positions[axis - 1];
    const to = positions[axis];
    const isTaken = new Uint8Array(slices * slices);
    for (let place = 0; place < items.length; place++) {
      const item = items[place];
      const route = Math.floor(from[item] * slices) * slices + Math.floor(to[item] * slices);
      isKept[place] |= 1 - isTaken[route];
      isTaken[route] = 1;
    }
  }
  const kept = [];
  for (let place = 0; place < items.length; place++) {
    if (isKept[place] === 1) {
      kept.push(items[place]);
    }
  }
  return Uint32Array.from(kept);
}
