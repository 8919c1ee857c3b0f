// Hovering, brushing, legends, sorting, and the download with its command.

import assert from "node:assert/strict";
import { test } from "node:test";
import { records } from "../explorer.js";

const HOTELS = "skysift skyline hotels.csv --min price,distance --max rating";
const TEAMS = "skysift combos players.csv --max points --min cost";

export function selectingTests(desk) {
  test("hovering a dot or a line shows the whole row, and marks it in the table", async () => {
    const explorer = await desk().plot(HOTELS);
    const { page } = explorer;
    const [name] = await explorer.column("hotel");
    const row = records(explorer.printed).find(({ hotel }) => hotel === name);
    const dot = await page.locator("#scatter circle.best").boundingBox();
    await page.mouse.move(dot.x + dot.width / 2, dot.y + dot.height / 2);
    const shown = await explorer.texts("#tooltip tr");
    const fields = Object.entries(row).map(([column, cell]) => `${column}\t${cell}`);
    assert.deepEqual(shown.sort(), fields.sort());
    assert.match(await explorer.text("#table tr.hovered"), new RegExp(name));

    await page.mouse.move(0, 0);
    await explorer.settle();
    assert.equal(await page.isVisible("#tooltip"), false);
    const onLine = await page.locator("#parallel polyline.best").evaluate((line) => {
      const point = line.getPointAtLength(60).matrixTransform(line.getScreenCTM());
      return [point.x, point.y];
    });
    await page.mouse.move(...onLine);
    assert.match(await explorer.text("#tooltip"), new RegExp(`^${name}`));
    await explorer.close();
  });

  test("a brush narrows every view, and the command gives the download", async () => {
    const explorer = await desk().plot(HOTELS);
    const all = records(explorer.printed);
    assert.equal(await explorer.checkedDownload(), explorer.printed);
    const inkBefore = [await explorer.ink("scatter"), await explorer.ink("parallel")];

    // This leaves out the cheapest hotels, so filtering the table first would let others in.
    await explorer.brush(0, 0.3, 0.8);
    const [low, high] = (await explorer.text("#filters .chip")).match(/\d+/g).map(Number);
    const expected = all.filter(({ price }) => low <= Number(price) && Number(price) <= high);
    assert.ok(expected.length > 2 && expected.length < all.length - 2);
    assert.equal(await explorer.selectedCount(), expected.length);
    assert.deepEqual(records(await explorer.checkedDownload()), expected);
    assert.ok((await explorer.column("price")).every((price) => low <= price && price <= high));
    assert.ok((await explorer.ink("scatter")) < inkBefore[0]);
    assert.ok((await explorer.ink("parallel")) < inkBefore[1]);

    const brushX = () => explorer.page.locator("#scatter .brush").getAttribute("x");
    const linearX = await brushX();
    await explorer.page.check("#x-log");
    assert.equal(await explorer.selectedCount(), expected.length);
    assert.notEqual(await brushX(), linearX);

    await explorer.page.getByText("Select all").click();
    await explorer.page.selectOption("#y-axis", "rating");
    await explorer.drag(explorer.page.locator("#scatter"), [0.45, 0.01], [0.99, 0.3]);
    const boxed = records(await explorer.checkedDownload());
    assert.ok(boxed.length > 0 && boxed.every(({ price, rating }) => price > 100 && rating > 8));
    await explorer.close();
  });

  test("parts, layers, bands and picks each have a legend that selects", async () => {
    const cases = [
      { options: "--by city --layers 2", column: "city", first: "Eastbay", value: "Eastbay" },
      { options: "--layers 3", column: "_layer", first: "layer 1", value: "1" },
      { options: "--band 3", column: "_dominators", first: "skyline", value: "0" },
      { options: "--pick 4", column: "_pick", first: "pick 1", value: "1" },
    ];
    for (const { options, column, first, value } of cases) {
      const explorer = await desk().plot(`${HOTELS} ${options}`);
      const all = records(explorer.printed);
      const fills = await explorer.page
        .locator("#legend path")
        .evaluateAll((paths) => paths.map((path) => getComputedStyle(path).fill));
      assert.equal(new Set(fills).size, new Set(all.map((row) => row[column])).size);
      await explorer.page.locator("#legend button", { hasText: first }).click();
      const expected = all.filter((row) => row[column] !== value);
      assert.deepEqual(records(await explorer.checkedDownload()), expected);
      await explorer.close();
    }
  });

  test("the table sorts by any column, best first", async () => {
    const explorer = await desk().plot("skysift skyline hotels.csv --min price --max rating");
    const all = records(explorer.printed);
    const sortBy = async (name) => {
      await explorer.page.locator("#table th").getByTitle(name, { exact: true }).click();
      return explorer.column(name);
    };
    const ratings = all.map((row) => row.rating).sort((a, b) => b - a);
    assert.deepEqual(await sortBy("rating"), ratings);
    assert.deepEqual(await sortBy("rating"), ratings.toReversed());
    assert.deepEqual(await sortBy("hotel"), all.map((row) => row.hotel).sort());
    await explorer.close();
  });

  test("a combo shows its members, and downloads as a line for each", async () => {
    const explorer = await desk().plot(`${TEAMS} -k 2..3`);
    assert.equal(await explorer.download(), explorer.printed);
    await explorer.tableRow(1).hover();
    const group = (await explorer.column("_group"))[1];
    const members = records(explorer.printed).filter((line) => line._group === group);
    assert.deepEqual(
      await explorer.texts("#tooltip table:last-of-type td:first-child"),
      members.map((member) => member.player),
    );
    await explorer.page.locator("#legend button", { hasText: "combos of 2" }).click();
    await explorer.brush(1, 0.2, 0.6);
    const lines = records(await explorer.checkedDownload());
    assert.ok(lines.length > 0);
    assert.equal(lines.length, 3 * (await explorer.selectedCount()));
    await explorer.close();
  });

  test("criteria, parts and labels that are not printed can still be used", async () => {
    const explorer = await desk().plot(`${HOTELS} --by city --label hotel --select comfort`);
    assert.match((await explorer.column("hotel"))[0], /^[A-Z]\w+ [A-Z]\w+$/);
    await explorer.brush(2, 0.1, 0.6);
    await explorer.page.locator("#legend button", { hasText: "Westvale" }).click();
    assert.match(await explorer.checkedDownload(), /^_row,comfort\n\d/);
    await explorer.close();
  });
}
