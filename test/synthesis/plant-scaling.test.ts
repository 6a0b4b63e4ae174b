import { expect, test } from "vitest";
import { svd } from "../../src/engine/linalg.js";
import { synthesizeL1 } from "../../src/index.js";
import { product, toRows, transpose } from "../../src/linalg/matrix.js";
import { parseStateSpace } from "../../src/model/parse-state-space.js";
import { seeded } from "../support/random.js";

test.each([1, 2, 3])("a triple integrator whose poles are spread by rounding (%d)", async (seed) => {
  const channels = {
    C: [
      [1, 0, 0],
      [1, 0, 0],
    ],
    D: [
      [0, 0],
      [1, 0],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  };
  const chain = {
    ...channels,
    A: [
      [1, 1, 0],
      [0, 1, 1],
      [0, 0, 1],
    ],
    B: [
      [0, 0],
      [0, 0],
      [1, 1],
    ],
  };
  const { U } = svd(seeded(seed).matrix(3, 3));
  const { A, B, C } = parseStateSpace(chain);
  const turned = {
    ...chain,
    A: toRows(product(U, A, transpose(U))),
    B: toRows(product(U, B)),
    C: toRows(product(C, transpose(U))),
  };
  const [plain, hidden] = [await synthesizeL1(chain), await synthesizeL1(turned)];
  expect(hidden.converged).toBe(true);
  expect(hidden.upper / plain.upper).toBeCloseTo(1, 5);
});
