// Text that looks like markup, values with no place on a number line, and tiny and huge answers.

import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { test } from "node:test";
import { frontOf, records } from "../explorer.js";

export function awkwardTests(desk) {
  test("cells and headers stay text, in the page, the download and the command", async () => {
    const header = "</script><img src=x> it's `$(echo)`";
    const names = ["</SCRIPT><b>bold", "<!--<script>", '=HYPERLINK("a,b")', "-2+3", "$HOME\\'&lt;"];
    const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
    const lines = names.map((name, index) => `${quoted(name)},${index},${index}`);
    desk().write("t.csv", [`=name,${quoted(header)},b`, ...lines].join("\n"));
    const word = `'${header.replaceAll("'", "'\\''")}'`;
    const explorer = await desk().plot(
      `skysift skyline t.csv --min ${word} --max b --by =name --label =name --raw`,
    );
    assert.deepEqual((await explorer.column("=name")).sort(), names.toSorted());
    await explorer.tableRow(0).click();
    assert.ok((await explorer.text("#tooltip")).includes(header));
    assert.equal(await explorer.page.locator("img, b").count(), 0);
    assert.equal(await explorer.page.locator("script").count(), 2);

    await explorer.page.locator("#legend button", { hasText: "<!--" }).click();
    await explorer.brush(0, 0.15, 0.99);
    const csv = await explorer.checkedDownload();
    assert.equal(await explorer.selectedCount(), 3);
    assert.ok(csv.startsWith("_row,'=name,"));
    assert.ok(csv.includes(`"'=HYPERLINK(""a,b"")"`) && csv.includes(",'-2+3,"));
    await explorer.close();
  });

  test("brushes are exact on every type, and on missing and infinite values", async () => {
    desk().write(
      "t.csv",
      `x,day,at,ok,grade,long
      -inf,2021-03-01,2024-01-01T10:00:00,true,low,9007199254740992
      1.5,2022-03-01,2024-01-01T11:00:00,false,"a, b",9007199254740993
      2.5,,2024-01-01T12:30:00,true,high,1
      inf,2024-03-01,,false,,5
      ,2020-03-01,2024-01-01T15:00:00,,high,`.replaceAll("\n      ", "\n"),
    );
    const explorer = await desk().plot(
      "skysift skyline t.csv --min x,day,long --max at,ok,grade --missing worst --layers all " +
        `--order 'grade=low,"a, b",high'`,
    );
    const ticks = await explorer.page.locator("#parallel .haloed").allTextContents();
    for (const name of ["missing", "∞", "-∞", "2022", "true", "high"]) {
      assert.ok(ticks.includes(name), `${name} is not among ${ticks}`);
    }
    for (let axis = 0; axis < 6; axis++) {
      await explorer.brush(axis, 0.35, 0.97);
      const count = await explorer.selectedCount();
      assert.ok(count > 0 && count < 5, `axis ${axis} selects ${count}`);
      await explorer.checkedDownload();
      await explorer.page.getByText("Select all").click();
    }
    await explorer.close();
  });

  test("durations and numbers with a unit can be brushed", async () => {
    desk().write("t.csv", "lap,mass\n0:01:30,4 kg\n0:02:10,3 kg\n25:00:00,2.5 kg\n50:00:00,1 kg\n");
    const explorer = await desk().plot("skysift skyline t.csv --min lap,mass --type lap=duration");
    assert.ok(
      (await explorer.page.locator("#parallel .haloed").allTextContents()).includes("24:00:00"),
    );
    for (const axis of [0, 1]) {
      await explorer.brush(axis, 0.3, 0.7);
      assert.equal(records(await explorer.checkedDownload()).length, [1, 2][axis]);
      await explorer.page.getByText("Select all").click();
    }
    await explorer.close();
  });

  test("an answer of no rows says so, and one row with one criterion is drawn", async () => {
    const line = "skysift skyline hotels.csv --min price";
    const empty = await desk().plot(`${line} --where 'price < 0'`);
    assert.equal(await empty.text("#note"), "The answer is empty.");
    await empty.close();

    const single = await desk().plot(line);
    assert.ok((await single.ink("scatter")) > 0);
    await single.brush(0, 0.5, 0.9);
    assert.deepEqual(records(await single.checkedDownload()), []);
    await single.close();
  });

  test("a front of 1,000 rows makes a page under 1 MB", () => {
    desk().write("t.csv", frontOf(1000, 20));
    const criteria = [..."abcdefghijklmnopqrst"].join(",");
    const printed = desk().run(`skysift skyline t.csv --min ${criteria} --plot page.html`);
    assert.equal(records(printed).length, 1000);
    assert.ok(statSync(`${desk().folder}/page.html`).size < 1e6);
  });

  test("past its limit the page shows picks, and says so", async () => {
    const lines = Array.from({ length: 50_001 }, (_, index) => `${index},${index}`);
    desk().write("t.csv", `a,b\n${lines.join("\n")}\n`);
    const explorer = await desk().plot("skysift skyline t.csv --min a --max b");
    assert.match(await explorer.text("#note"), /50,001 rows.*50,000.*1,000 picks/);
    assert.equal(await explorer.selectedCount(), 1000);
    await explorer.brush(0, 0.4, 0.5);
    const picks = records(await explorer.download());
    const whole = records(desk().run(await explorer.command("selection")));
    assert.deepEqual([whole[0], whole.at(-1)], [picks[0], picks.at(-1)]);
    assert.ok(whole.length > 10 * picks.length);
    await explorer.close();
  });
}
