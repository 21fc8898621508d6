import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { runInThisContext } from "node:vm";

const source = readFileSync(new URL("../../assets/outline.js", import.meta.url), "utf8");
const outlineThrough = runInThisContext(`${source}; outlineThrough`);
const along = (text) =>
  text.split(" ").map((point) => (point === "gap" ? null : point.split(",").map(Number)));

test("points on a straight stretch are left out, and corners stay", () => {
  assert.equal(outlineThrough(along("0,0 1,0.1 2,0 2,1 2,5")), "M0,0L2,0L2,5");
});

test("a path that turns back on itself keeps its far end", () => {
  assert.equal(outlineThrough(along("0,0 9,0 3,0")), "M0,0L9,0L3,0");
});

test("a closed loop keeps its shape", () => {
  assert.equal(outlineThrough(along("0,0 4,0 4,4 0,0")), "M0,0L4,0L4,4L0,0");
});

test("a gap starts a new piece, and a lone point draws nothing", () => {
  assert.equal(outlineThrough(along("gap 0,0 1,1 gap gap 5,5 gap 2,2 3,3")), "M0,0L1,1M2,2L3,3");
});
