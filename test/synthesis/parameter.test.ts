import { expect, test } from "vitest";
import { svd } from "../../src/engine/linalg.js";
import { add, at, build, largest, withRows, zeros } from "../../src/linalg/matrix.js";
import { markovParameters } from "../../src/linalg/sequence.js";
import { realizations } from "../../src/synthesis/l1/parameter.js";
import { seeded } from "../support/random.js";

const realize = (q, ny, thresholds) => [
  ...realizations({ unit: 1, offset: zeros(q.cols / ny, ny) }, q, thresholds, 100, Infinity),
];
const errorOf = (Q, q) => largest(add(markovParameters(Q, 2 * q.rows), withRows(q, 2 * q.rows), -1));

test("random taps of every shape are reproduced by as many states as their Hankel matrix has rank", () => {
  const random = seeded(1);
  for (const taps of [1, 2, 3, 4, 9, 18]) {
    for (const nu of [1, 2, 3]) {
      for (const ny of [1, 2, 3]) {
        const q = random.matrix(taps, nu * ny);
        const [Q] = realize(q, ny, [1e-13]);
        expect(Q.A.rows).toBeLessThanOrEqual((taps - 1) * Math.min(nu, ny));
        expect(errorOf(Q, q)).toBeLessThan(1e-11);
      }
    }
  }
});

test("equal channels, whose singular values repeat, all get their states", () => {
  for (const response of [(k) => Number(k === 3), (k) => 0.5 ** k]) {
    const q = build(60, 25, (k, entry) => (entry % 6 === 0 ? response(k) : 0));
    const [Q] = realize(q, 5, [1e-10]);
    expect(Q.A.rows).toBe(response(1) > 0 ? 5 : 15);
    expect(errorOf(Q, q)).toBeLessThan(1e-9);
  }
});

test("each order counts the singular values of the Hankel matrix above its threshold", () => {
  const q = build(150, 2, (k, entry) => Math.abs(Math.cos(0.1 * k + entry)) * 0.85 ** k);
  const hankel = build(149, 298, (s, t) => (s + (t >> 1) < 149 ? at(q, s + (t >> 1) + 1, t & 1) : 0));
  const sizes = svd(hankel).values.data;
  const thresholds = [3, 12, 30].map((k) => Math.sqrt(sizes[k - 1] * sizes[k]));
  const found = realize(q, 2, thresholds);
  [3, 12, 30].forEach((order, k) => {
    expect(Math.abs(found[k].A.rows - order)).toBeLessThanOrEqual(1);
    expect(errorOf(found[k], q)).toBeLessThan(2 * thresholds[k]);
  });
});
