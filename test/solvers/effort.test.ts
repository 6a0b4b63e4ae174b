import { expect, test, vi } from "vitest";
import { synthesizeL1, synthesizeWithinLimits } from "../../src/index.js";
import { Effort } from "../../src/solvers/effort.js";
import { designL1, parseDiscretePlant } from "../../src/synthesis/l1/synthesize.js";
import optima from "../fixtures/optima.json";
import { expectEncloses } from "../support/expect.js";
import { discreteSystem, seeded } from "../support/random.js";

test("a part of an effort counts in the whole, and ends with it", () => {
  const whole = new Effort(3);
  const [first, second] = [whole.upTo(2), whole.upTo(2)];
  first.spend(1.5);
  expect([whole.spent, first.left, second.left]).toEqual([1.5, 0.5, 1.5]);
});

test("a design whose effort is spent has bounds that hold, and does not blame the time", async () => {
  const { plant, upper } = optima[3];
  const design = await designL1(parseDiscretePlant(plant), [], { effort: new Effort(1e-9) });
  expect(design).toMatchObject({ converged: false, reason: expect.stringMatching(/closes too slowly/) });
  expectEncloses(design, upper);
});

const tight = (output) => ({ output, max: 0.3 });
const impossible = {
  controls: [0, 1].map((input) => ({ input, max: 0.3 })),
  disturbances: [{ input: 2, max: 1 }],
  measurements: [0, 1].map((output) => ({ output, noise: 0.05 })),
  outputs: [0, 2].map(tight),
};
const timeLimit = 1e12;

test.each([
  ["the simplex method", () => synthesizeL1(optima[2].plant, { budget: 3, timeLimit })],
  [
    "integral action",
    () =>
      synthesizeL1({ ...discreteSystem(seeded(14), 3, 3, 3, 0.9), nmeas: 1, ncon: 1 }, { integral: true, timeLimit }),
  ],
  [
    "a conflict of limits",
    () => synthesizeWithinLimits(discreteSystem(seeded(35), 3, 3, 3, 0.85), impossible, { timeLimit }),
  ],
])("a slow machine gives the same result: %s", async (_, design) => {
  const withClock = (step) => {
    let time = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => (time += step));
    return design().finally(() => clock.mockRestore());
  };
  expect(await withClock(500)).toEqual(await withClock(0));
});
