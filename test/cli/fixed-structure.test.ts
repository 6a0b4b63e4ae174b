import { expect, test } from "vitest";
import { closeLoop, peakGain } from "../../src/index.js";
import { commandIn } from "../support/command.js";
import { expectNear, filterOf, fixture } from "../synthesis/fixed-structure/support.js";

const { run, read } = commandIn("fixed-structure");
const cases = { ...fixture("fixed-order"), ...fixture("superstability") };
const { plant, expected } = cases["clr-example-order-1"];
const system = filterOf(cases["hp-infimum"].tf);

test("--order prints both figures and saves the controller", () => {
  const { status, stdout } = run(["synth", "-", "--order", "1", "--out", "K.json"], plant);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/gain: 5.096927\nTrue peak gain: 4.7249.*\n.*order 1,/)]);
  expectNear(peakGain(closeLoop(plant, JSON.parse(read("K.json")))).upper, expected.l1);
});

test("an order that is too low is no answer", () => {
  const { status, stderr } = run(["synth", "-", "--order", "0"], plant);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/infeasible.*least order that works is 1/)]);
});

test("--static designs in continuous time, for the disturbance unless told otherwise", () => {
  const json = run(["synth", "-", "--static", "--bound", "scaled", "--json"], cases["ps-scaled-continuous"].plant);
  expectNear(JSON.parse(json.stdout).upper, cases["ps-scaled-continuous"].expected.JScaled);
  const { stdout } = run(["synth", "-", "--static", "margin", "--max-gain", "2"], cases["ps-llr-integrator"].system);
  expect(stdout).toMatch(/Margin of superstability: 1.999999\n.*\n.*K near\n +-2\n/);
});

test("track takes an order or degrees, and any command", () => {
  expect(run(["track", "-", "--order", "4"], system).stdout).toMatch(/at most 16.8532,.*\n.*\n.*order 4.*error r - y/);
  const flags = ["--degrees", "2,2,2", "--command", "2/1,-1", "--num-error", "0.01", "--den-error", "0.01", "--json"];
  expectNear(
    JSON.parse(run(["track", "-", ...flags], system).stdout).upper,
    2 * cases["hp-two-dof-eps-0-01"].expected.beta,
  );
  const { status, stderr } = run(["track", "-", "--order", "1", "--command", "ramp"], system);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/at least 2, the order of the command/)]);
});

test.each([[[]], [["--two-dof"]]])("track %j rechecks the loop in float", (more) => {
  const args = ["track", "-", "--order", "4", ...more];
  const { error } = JSON.parse(run([...args, "--json"], system).stdout);
  const { status, stdout } = run([...args, "--out", "K.c", "--precision", "float"], system);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^Peak error.*command's poles.*Saved to K.c/s)]);
  // The error under an impulse is the difference of that under a step.
  const b = [...error.b, 0].map((x, k) => x - (error.b[k - 1] ?? 0));
  const [, checked] = /proved stable.* at most (\S+)\.\n/.exec(stdout);
  expect(Number(checked) / peakGain({ b, a: error.a }).upper).toBeCloseTo(1, 2);
  expect(read("K.c")).toMatch(/proved/);
});

test("track prints a design that float would destabilise, and saves nothing", () => {
  const fragile = { b: [0, 1, -3.0001], a: [1, -5, 6] };
  const { status, stdout, stderr } = run(
    ["track", "-", "--order", "3", "--out", "bad.c", "--precision", "float"],
    fragile,
  );
  expect([status, stdout, stderr]).toEqual([
    1,
    expect.stringMatching(/^Peak error/),
    expect.stringMatching(/no longer proved stable/),
  ]);
  expect(() => read("bad.c")).toThrow();
});
