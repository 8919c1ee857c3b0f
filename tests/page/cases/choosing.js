// Weights, the cost of improving a row, and the comparison.

import assert from "node:assert/strict";
import { test } from "node:test";
import { records } from "../explorer.js";

export function choosingTests(desk) {
  test("the sliders rank as --top does", async () => {
    const lines = [
      "skysift skyline hotels.csv --min price,distance --max comfort --where 'price < 200' " +
        "--order comfort=basic,good,luxury --band 2",
      "skysift combos players.csv -k 3 --max 'points,min(minutes)' --min cost",
    ];
    for (const line of lines) {
      const explorer = await desk().plot(line);
      const isCombos = line.includes("combos");
      const before = await explorer.column("score");
      const sliders = explorer.page.locator("#weights input");
      await explorer.drag(sliders.first(), [0.27, 0.5], [0.8, 0.5]);
      await sliders.last().press("ArrowLeft");
      const command = await explorer.command("ranking");
      assert.match(command, /--top 10 --weights .*=3\.\d,.*=0\.9/);

      // Combos are numbered as they are printed, so their aggregates stand for them.
      const key = isCombos ? "sum(points)" : "_row";
      const top = records(desk().run(command)).filter((_, i) => !isCombos || i % 3 === 0);
      const scores = await explorer.column("score");
      assert.notDeepEqual(scores, before);
      assert.deepEqual(
        (await explorer.column(key)).slice(0, 10),
        top.map((row) => row[key]),
      );
      assert.deepEqual(
        scores.slice(0, 10),
        top.map((row) => Number(row._score).toFixed(3)),
      );
      await explorer.close();
    }
  });

  test("a page of the top rows opens with their weights and their scores", async () => {
    for (const line of [
      "skysift skyline hotels.csv --min price --max rating --top 4 --weights price=2.5",
      "skysift combos players.csv -k 2..3 --max points --min cost --top 2 --weights cost=2.5",
    ]) {
      const explorer = await desk().plot(line);
      const printed = new Set(
        records(explorer.printed).map((row) => Number(row._score).toFixed(3)),
      );
      assert.deepEqual(new Set(await explorer.column("score")), printed);
      await explorer.close();
    }
  });

  test("a chosen row shows its nearest better neighbours, and is compared with them", async () => {
    // "rival" is nearer, but in another part. "second" is nearer too, but not on the front.
    const rows = ["mid,x,50,50", "cheap,x,40,45", "cheapest,x,0,0", "good,x,70,60", "best,x,99,99"];
    const decoys = ["rival,y,49,49", "second,x,48,44"];
    desk().write("t.csv", ["name,part,price,stars", ...rows, ...decoys].join("\n"));
    const line = "skysift skyline t.csv --min price --max stars --by part --layers 2";
    const explorer = await desk().plot(line);
    const choose = async (name) =>
      explorer.tableRow((await explorer.column("name")).indexOf(name)).click();
    await choose("mid");
    assert.deepEqual(await explorer.texts("#improve li"), [
      "price 50 → 40: cheap\nat a cost of stars\u00a0−5",
      "stars 50 → 60: good\nat a cost of price\u00a0+20",
    ]);

    await explorer.page.locator("#improve button", { hasText: "good" }).click();
    assert.deepEqual(await explorer.texts("#compare thead th"), ["Amid ×", "Bgood ×"]);
    assert.deepEqual(await explorer.texts("#compare strong"), ["50 ✓ best", "60 ✓ best"]);
    await choose("best");
    assert.match(await explorer.text("#improve li:last-child"), /Nothing is better/);

    await explorer.page.getByLabel("Select only these").check();
    const names = records(await explorer.checkedDownload()).map((row) => row.name);
    assert.deepEqual(names, ["mid", "good", "best"]);
    await explorer.close();
  });
}
