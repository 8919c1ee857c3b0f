// What the tests share: a scratch folder, the command, and a page in Chromium to act on.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { launch } from "./chromium.js";

const ROOT = resolve(import.meta.dirname, "../..");
const BINARIES = resolve(ROOT, process.env.SKYSIFT_BINARY_DIR ?? "target/debug");

export class Desk {
  static async open() {
    const desk = new Desk();
    desk.folder = mkdtempSync(join(tmpdir(), "skysift-page-"));
    cpSync(join(ROOT, "examples"), desk.folder, { recursive: true });
    desk.browser = await launch();
    return desk;
  }

  async close() {
    await this.browser.close();
    rmSync(this.folder, { recursive: true });
  }

  write(name, text) {
    writeFileSync(join(this.folder, name), text);
  }

  /** Runs a line in a shell, as a reader who copied it would, and gives its output. */
  run(line) {
    const env = { ...process.env, PATH: BINARIES + delimiter + process.env.PATH };
    const options = { cwd: this.folder, env, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 30 };
    return execFileSync("sh", ["-c", line], options);
  }

  /** Runs a command with `--plot`, and opens its page. */
  async plot(line, settings = {}) {
    const printed = this.run(`${line} --plot page.html`);
    const page = await this.browser.newPage({
      viewport: { width: 1440, height: 900 },
      ...settings,
    });
    const explorer = new Explorer(this, page, printed);
    await page.goto(pathToFileURL(join(this.folder, "page.html")).href);
    await explorer.settle();
    return explorer;
  }
}

export class Explorer {
  constructor(desk, page, printed) {
    this.desk = desk;
    this.page = page;
    /** What the command printed. */
    this.printed = printed;
    this.problems = [];
    page.on("pageerror", (error) => this.problems.push(error.stack));
    page.on("console", (message) => this.problems.push(message.text()));
    page.on("request", (request) => {
      if (!request.isNavigationRequest()) {
        this.problems.push(`requested ${request.url()}`);
      }
    });
  }

  /** Fails if the page threw, logged or requested anything. */
  async close() {
    await this.page.close();
    assert.deepEqual(this.problems, []);
  }

  /** Waits until the page has drawn what was done to it. */
  settle() {
    return this.page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
  }

  async text(selector) {
    await this.settle();
    return this.page.locator(selector).innerText();
  }

  async texts(selector) {
    await this.settle();
    return this.page.locator(selector).allInnerTexts();
  }

  async selectedCount() {
    return Number((await this.text("#count")).split(" ")[0].replaceAll(",", ""));
  }

  /** The cells in sight of a column of the table. */
  async column(name) {
    const names = await this.texts("#table th");
    assert.ok(names.includes(name), `${name} is not among ${names}`);
    return this.texts(`#table tr[id] td:nth-child(${names.indexOf(name) + 1})`);
  }

  tableRow(place) {
    return this.page.locator("#table tr[id]").nth(place);
  }

  /** Drags between two points of an element, given as shares of its width and height. */
  async drag(locator, from, to) {
    await locator.scrollIntoViewIfNeeded();
    const box = await locator.boundingBox();
    const at = ([across, down]) => [box.x + across * box.width, box.y + down * box.height];
    await this.page.mouse.move(...at(from));
    await this.page.mouse.down();
    await this.page.mouse.move(...at(to), { steps: 2 });
    await this.page.mouse.up();
    await this.settle();
  }

  /** Brushes an axis of the parallel coordinates, between two shares of the way down. */
  brush(axis, from, to) {
    return this.drag(this.page.locator(".track").nth(axis), [0.5, from], [0.5, to]);
  }

  /** How many pixels the selected items cover in a plot. */
  async ink(plot) {
    await this.settle();
    const canvas = this.page.locator(`#${plot} canvas`).last();
    return canvas.evaluate((element) => {
      const copy = new OffscreenCanvas(element.width, element.height).getContext("2d");
      copy.drawImage(element, 0, 0);
      const { data } = copy.getImageData(0, 0, element.width, element.height);
      return new Uint32Array(data.buffer).filter((pixel) => pixel !== 0).length;
    });
  }

  async command(name) {
    await this.settle();
    return this.page.locator(`#${name}-command[aria-busy="false"]`).textContent();
  }

  async download() {
    const started = this.page.waitForEvent("download");
    await this.page.click("#download");
    return readFileSync(await (await started).path(), "utf8");
  }

  /** Checks that the command on the page prints the download, and gives that. */
  async checkedDownload() {
    const csv = await this.download();
    const command = await this.command("selection");
    assert.equal(this.desk.run(command), csv, command);
    return csv;
  }
}

/** The lines of CSV that has no quotes, as objects. */
export function records(csv) {
  const [names, ...lines] = csv
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
}

/** A table whose rows all lie on the front, when the columns a, b, c and so on are minimised. */
export function frontOf(rows, criteria) {
  let seed = 1;
  const random = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  };
  const lines = [["name", ..."abcdefghijklmnopqrstuvwxyz".slice(0, criteria)].join(",")];
  for (let row = 1; row <= rows; row++) {
    const shares = Array.from({ length: criteria }, () => -Math.log(random()));
    const total = shares.reduce((sum, share) => sum + share);
    lines.push([`design ${row}`, ...shares.map((share) => share / total)].join(","));
  }
  return `${lines.join("\n")}\n`;
}
