import { expect, test } from "vitest";
import {
  clusteredRoots,
  complexValueAt,
  divideAscending,
  divideDescending,
  fromRoots,
  oneNorm,
  polynomialProduct,
  polynomialSum,
  rootsOf,
  solveDiophantine,
  valueAt,
} from "../../src/linalg/polynomial.js";

const distance = (p, q) => oneNorm(polynomialSum(p, q, -1));

test("sums, products and values", () => {
  expect(polynomialSum([1, 2], [1, 1, 1], -2)).toEqual([-1, 0, -2]);
  expect(polynomialProduct([1, 1], [1, -1], [2, 0, 1])).toEqual([2, 0, -1, 0, -1]);
  expect(polynomialProduct([1, 1], [])).toEqual([]);
  expect(valueAt([1, 2, 3], 2)).toBe(17);
  expect(complexValueAt([1, 2, 3], { re: 1, im: 1 })).toEqual({ re: 3, im: 8 });
});

test("division from either end", () => {
  expect(divideAscending([1], [1, -0.5], 3)).toEqual({ quotient: [1, 0.5, 0.25], remainder: [0.125] });
  expect(divideDescending([5, 3, 0, 2], [1, 0, 1, 0])).toEqual({ quotient: [0, 2], remainder: [5, 1] });
  expect(divideDescending([5], [1, 0, 1])).toEqual({ quotient: [], remainder: [5, 0] });
  expect(divideDescending([4, 2], [2])).toEqual({ quotient: [2, 1], remainder: [] });
});

test("repeated roots come back as one, and close ones stay apart", () => {
  const roots = [
    { re: 0, im: 0, multiplicity: 2 },
    { re: 1, im: 0, multiplicity: 4 },
    { re: -0.3, im: 0.7, multiplicity: 3 },
    { re: -0.3, im: -0.7, multiplicity: 3 },
    { re: -2, im: 0, multiplicity: 1 },
    { re: -2.0001, im: 0, multiplicity: 1 },
  ];
  const found = clusteredRoots(fromRoots(roots));
  expect(found).toHaveLength(roots.length);
  for (const { re, im, multiplicity } of roots) {
    expect(found.find((z) => Math.hypot(z.re - re, z.im - im) < 1e-9)?.multiplicity).toBe(multiplicity);
  }
  expect(clusteredRoots([3])).toEqual([]);
  expect(clusteredRoots([1, -2, 1])).toEqual([{ re: 1, im: 0, multiplicity: 2 }]);
});

test("a long polynomial is rebuilt from its roots", () => {
  const p = [...Array.from({ length: 120 }, (_, k) => Math.sin(k * k + 1)), 1];
  expect(distance(fromRoots(rootsOf(p)), p)).toBeLessThan(1e-9);
  expect(distance(fromRoots(clusteredRoots(p)), p)).toBeLessThan(1e-9);
});

test("the Diophantine equation", () => {
  const [a, b] = [
    [1, -2.5, 1],
    [0, 1, 3],
  ];
  for (const c of [[1], [1, 2, 3, 4, 5, 6, 7]]) {
    const { x, y } = solveDiophantine(a, b, c);
    expect(y).toHaveLength(2);
    expect(distance(polynomialSum(polynomialProduct(a, x), polynomialProduct(b, y)), c)).toBeLessThan(1e-12);
  }
  expect(solveDiophantine([2], [0, 1], [1])).toEqual({ x: [0.5], y: [] });
  expect(solveDiophantine([1, -0.3], polynomialProduct([1, -0.3], [0.7, 1.1]), [1])).toBeNull();
});
