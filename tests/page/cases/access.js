// The keyboard, narrow screens, both themes, and the rules that axe checks.

import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";

const HOTELS = "skysift skyline hotels.csv --min price,distance --max rating --by city";

export function accessTests(desk) {
  test("the keyboard alone brushes, weighs, chooses and downloads", async () => {
    const explorer = await desk().plot(HOTELS);
    const { keyboard } = explorer.page;
    const tabTo = async (selector) => {
      const isThere = () =>
        explorer.page.evaluate((wanted) => document.activeElement.matches(wanted), selector);
      for (let presses = 0; !(await isThere()); presses++) {
        assert.ok(presses < 30, `Tab does not reach ${selector}`);
        await keyboard.press("Tab");
      }
    };
    const all = await explorer.selectedCount();
    await tabTo('[aria-label^="price, bottom"]');
    await keyboard.press("PageUp");
    await keyboard.press("PageUp");
    const selected = await explorer.selectedCount();
    assert.ok(selected > 2 && selected < all);

    await tabTo('[aria-label="Weight of rating"]');
    await keyboard.press("Home");
    assert.match(await explorer.command("ranking"), /--weights rating=0$/);

    await tabTo("#table table");
    for (const key of ["ArrowDown", "Enter", "End", "Enter"]) {
      await keyboard.press(key);
    }
    const last = (await explorer.column("hotel")).at(-1);
    assert.match(await explorer.text("#tooltip"), new RegExp(last));
    assert.match((await explorer.texts("#compare thead th"))[1], new RegExp(last));

    await tabTo("#download");
    const started = explorer.page.waitForEvent("download");
    await keyboard.press("Enter");
    assert.equal((await started).suggestedFilename(), "selection.csv");
    await explorer.close();
  });

  test("a phone gets no sideways scrolling, and both themes pass axe", async () => {
    const explorer = await desk().plot(HOTELS, { viewport: { width: 360, height: 700 } });
    const { page } = explorer;
    await explorer.tableRow(0).click({ position: { x: 9, y: 9 } });
    await explorer.tableRow(1).click({ position: { x: 9, y: 9 } });
    await page.mouse.move(0, 0);
    await page.evaluate(axe.source);
    const looks = new Set();
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      await explorer.settle();
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
      looks.add(await page.evaluate(() => document.querySelector("canvas").toDataURL()));
      const { violations } = await page.evaluate(() =>
        window.axe.run({ resultTypes: ["violations"], preload: false }),
      );
      assert.deepEqual(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        [],
      );
    }
    assert.equal(looks.size, 2, "the plots are painted again in the other theme");
    const shapes = await page
      .locator("#legend path")
      .evaluateAll((paths) => paths.map((path) => path.getAttribute("d")));
    assert.equal(new Set(shapes).size, 3, "parts differ in shape as well as colour");
    await explorer.close();
  });
}
