// Times the page's answer to a brush and to a slider, and weighs the page:
//
//     SKYSIFT_BINARY_DIR=target/release node tests/page/measure.js [ROWS [CRITERIA [DENSITY]]]
//
// A time runs from the pointer's or the key's event to the start of the frame after the one that
// shows its effect, so it includes layout and painting.

import { statSync } from "node:fs";
import { Desk, frontOf } from "./explorer.js";

const [rows = 50_000, criteria = 5, density = 1] = process.argv.slice(2).map(Number);
const STEPS = 30;

/**
 * @param {import("playwright-core").Page} page
 * @param {string} type The event that each step causes.
 * @param {(step: number) => Promise<void>} act
 * @returns {Promise<string>} The median and the longest time.
 */
async function timeSteps(page, type, act) {
  const times = [];
  for (let step = 1; step <= STEPS; step++) {
    await page.evaluate((name) => {
      window.elapsed = new Promise((done) => {
        const onEvent = ({ timeStamp }) =>
          requestAnimationFrame(() =>
            requestAnimationFrame(() => done(performance.now() - timeStamp)),
          );
        addEventListener(name, onEvent, { once: true });
      });
    }, type);
    await act(step);
    times.push(await page.evaluate(() => window.elapsed));
  }
  times.sort((a, b) => a - b);
  return `median ${times[STEPS / 2].toFixed(0)} ms, longest ${times.at(-1).toFixed(0)} ms`;
}

const desk = await Desk.open();
desk.write("t.csv", frontOf(rows, criteria));
const names = [..."abcdefghijklmnopqrstuvwxyz".slice(0, criteria)].join(",");
const line = `skysift skyline t.csv --min ${names}`;
const explorer = await desk.plot(line, { deviceScaleFactor: density });
const { page } = explorer;
const loaded = await page.evaluate(() => performance.now());
const bytes = statSync(`${desk.folder}/page.html`).size;
console.log(`${rows} rows, ${criteria} criteria: ${bytes} bytes, drawn in ${loaded.toFixed(0)} ms`);

await page.locator("#weights input").first().focus();
console.log("slider:", await timeSteps(page, "input", () => page.keyboard.press("ArrowRight")));

// The brush grows up the half of the first axis where most rows lie, until it holds nearly all.
const track = page.locator(".track").first();
await track.scrollIntoViewIfNeeded();
const box = await track.boundingBox();
const moveTo = (share) => page.mouse.move(box.x + box.width / 2, box.y + share * box.height);
await moveTo(0.93);
await page.mouse.down();
const brushed = await timeSteps(page, "pointermove", (step) => moveTo(0.5 - (0.46 * step) / STEPS));
console.log(`brush, up to ${await explorer.selectedCount()} rows:`, brushed);
await explorer.close();
await desk.close();
