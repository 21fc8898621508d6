import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { runInThisContext } from "node:vm";

const source = readFileSync(new URL("../../assets/gate.js", import.meta.url), "utf8");
const createGate = runInThisContext(`${source}; createGate`);

const slide = (slider, value) => ({ id: { slider }, value, dragged: true });
const click = (value) => ({ id: "button", value, dragged: false });

/** A gate on a clock that the test moves, and a record of what it did. */
function wired(context) {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const world = { sent: [], serial: 0, contact: [], reachable: true };
  const gate = createGate({
    send(serial, events) {
      world.serial = serial;
      world.sent.push(events.map((event) => event.value));
    },
    isReachable: async () => world.reachable,
    onContact: (lost) => world.contact.push(lost),
  });
  return Object.assign(world, {
    gate,
    does(...events) {
      events.forEach(gate.add);
      gate.flush();
    },
    answers() {
      assert.ok(gate.accept(world.serial));
      gate.flush();
    },
    async passes(milliseconds) {
      context.mock.timers.tick(milliseconds);
      await new Promise(setImmediate);
    },
  });
}

test("one request is out at a time, and the last value of a drag wins", (context) => {
  const world = wired(context);
  for (const value of [1, 2, 3]) world.does(slide("phi", value));
  assert.deepEqual(world.sent, [[1]]);
  assert.ok(world.gate.hasNewer({ slider: "phi" }) && !world.gate.hasNewer({ slider: "nu" }));
  world.answers();
  assert.ok(world.gate.isAsking() && !world.gate.isIdle());
  world.answers();
  assert.deepEqual(world.sent, [[1], [3]]);
  assert.ok(world.gate.isIdle());
});

test("clicks and other sliders are all kept, in order", (context) => {
  const world = wired(context);
  world.does(click("first"));
  world.does(slide("phi", 1), click("a"), slide("nu", 2), click("a"), slide("phi", 3));
  world.answers();
  assert.deepEqual(world.sent[1], ["a", 2, "a", 3]);
});

test("an unanswered request is repeated with what came since, and its late reply is ignored", async (context) => {
  const world = wired(context);
  world.does(click("a"));
  const first = world.serial;
  world.does(click("b"));
  await world.passes(1500);
  assert.deepEqual(world.sent, [["a"], ["a", "b"]]);
  assert.ok(!world.gate.accept(first));
  world.answers();
  assert.ok(!world.gate.accept(world.serial), "a reply counts once");
  await world.passes(60000);
  assert.deepEqual([world.sent.length, world.contact], [2, []]);
});

test("a slow server is given twice as long each time", async (context) => {
  const world = wired(context);
  world.does(click("a"));
  const counts = [];
  for (let step = 0; step < 7; step++) {
    await world.passes(1500);
    counts.push(world.sent.length);
  }
  assert.deepEqual(counts, [2, 2, 3, 3, 3, 3, 4]);
});

test("lost contact is reported once, and nothing is lost with it", async (context) => {
  const world = wired(context);
  world.reachable = false;
  world.does(click("a"));
  for (let step = 0; step < 4; step++) await world.passes(1500);
  world.does(click("b"));
  assert.deepEqual([world.sent, world.contact], [[["a"]], [true]]);
  world.reachable = true;
  await world.passes(1000);
  world.answers();
  assert.deepEqual(world.sent[1], ["a", "b"]);
  assert.deepEqual(world.contact, [true, false]);
});

test("a hold ends by itself, or when it is released", async (context) => {
  const world = wired(context);
  world.gate.hold(500);
  world.does(click("a"));
  await world.passes(499);
  assert.deepEqual(world.sent, []);
  await world.passes(1);
  world.answers();
  world.gate.hold(500);
  world.does(click("b"));
  world.gate.release();
  assert.deepEqual(world.sent, [["a"], ["b"]]);
});
