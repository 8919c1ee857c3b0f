// What only a browser can tell of an SVG picture: how much room its text really takes.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

/** Runs in the browser. Gives the labels, and those that touch another or a staircase. */
function findCollisions() {
  const labels = [...document.querySelectorAll("text[paint-order]")];
  const staircases = [...document.querySelectorAll('polyline[stroke-width="1.4"]')];
  const segments = staircases.flatMap(({ points }) =>
    [...points].slice(1).map((to, index) => {
      const from = points[index];
      return new DOMRect(from.x, from.y, to.x - from.x, to.y - from.y);
    }),
  );
  const boxes = labels.map((label) => label.getBoundingClientRect());
  const touch = (a, b) =>
    a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const colliding = labels.filter((_, index) =>
    [...boxes, ...segments].some((other) => touch(boxes[index], other)),
  );
  return { labels: labels.length, colliding: colliding.map((label) => label.textContent) };
}

export function svgTests(desk) {
  test("in SVG, labels touch neither each other nor a staircase", async () => {
    const names = ["WWW MMM", "illicit", "OQG-2000", "Éclair Überall"];
    const lines = Array.from({ length: 90 }, (_, row) => {
      const part = row % 3;
      return `${names[row % 4]} ${row},${part},${row ** 1.5},${Math.sqrt(row) + part}`;
    });
    desk().write("t.csv", ["name,part,a,b", ...lines].join("\n"));
    const page = await desk().browser.newPage();
    for (const options of ["--by part", "--layers 2", "--where 'part = 1'"]) {
      desk().run(`skysift skyline t.csv --min a --max b ${options} --label name --plot t.svg`);
      await page.goto(pathToFileURL(join(desk().folder, "t.svg")).href);
      const { labels, colliding } = await page.evaluate(findCollisions);
      assert.ok(labels >= 12, `${options} gives ${labels} labels`);
      assert.deepEqual(colliding, []);
    }
    await page.close();
  });
}
