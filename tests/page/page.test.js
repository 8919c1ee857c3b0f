// The page in a real browser. One file runs every test, so that Chromium starts once.

import { after, before } from "node:test";
import { accessTests } from "./cases/access.js";
import { awkwardTests } from "./cases/awkward.js";
import { choosingTests } from "./cases/choosing.js";
import { selectingTests } from "./cases/selecting.js";
import { svgTests } from "./cases/svg.js";
import { Desk } from "./explorer.js";

let desk;
before(async () => {
  desk = await Desk.open();
});
after(() => desk.close());

for (const addTests of [selectingTests, choosingTests, accessTests, awkwardTests, svgTests]) {
  addTests(() => desk);
}
