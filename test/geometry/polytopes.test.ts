import { describe, expect, test } from "vitest";
import { hullOfPoints, zonotopeWeights } from "../../src/engine/geometry.js";
import { completeFan, locate } from "../../src/geometry/fan.js";
import { FAINT_JOGGLE, halfOfNormals, project, triangulate } from "../../src/geometry/hull.js";
import { erode, neededRows, rounded, supportValues } from "../../src/geometry/polytope.js";
import { blocks, frobenius, identity, product, range, scaled, toRows, transpose } from "../../src/linalg/matrix.js";
import { parseMatrix } from "../../src/model/parse-numbers.js";
import { Job } from "../../src/solvers/job.js";
import { expectSameMatrix, expectSameNumbers } from "../support/expect.js";
import { seeded } from "../support/random.js";
import { determinant, dot, peakOf, support, times, volume } from "../support/state-feedback.js";

const job = new Job({});
const matrix = (rows) => parseMatrix(rows, "rows");
const SETTINGS = { tolerance: 1e-7, joggle: 1e-9, capacity: 50_000 };
const grid = (n, values) =>
  range(n).reduce((points) => points.flatMap((point) => values.map((x) => [...point, x])), [[]]);
const subsets = (items, k) =>
  k === 0 ? [[]] : items.flatMap((item, i) => subsets(items.slice(i + 1), k - 1).map((rest) => [item, ...rest]));
const zonotopeCorners = (generators) => toRows(product(matrix(grid(generators.length, [-1, 1])), matrix(generators)));

async function expectHull(points, expected) {
  const hull = await triangulate(matrix(points), points[0].length, SETTINGS, job);
  const vertices = toRows(hull.points);
  if (expected.vertices) expect([vertices.length, hull.facets.rows]).toEqual([expected.vertices, expected.facets]);
  expect(volume(vertices, hull.simplices) / expected.volume).toBeCloseTo(1, 6);
  expect(
    completeFan(
      hull.points,
      hull.simplices.map((simplex) => simplex.vertices),
    ),
  ).not.toBeNull();
  expect(peakOf(toRows(hull.facets).map((facet) => support(points, facet)))).toBeCloseTo(1, 6);
}

describe("hulls", () => {
  test.each([1, 2, 3, 4, 5])("a grid in %i dimensions, turned and with every point twice, is a cube", async (n) => {
    const turn = seeded(n).rows(n, n);
    const points = grid(n, [0, 1, -1]);
    await expectHull(points, { vertices: 2 ** n, facets: 2 * n, volume: 2 ** n });
    const turned = [...points, ...points].map((point) => times(turn, point));
    await expectHull(turned, { vertices: 2 ** n, facets: 2 * n, volume: 2 ** n * Math.abs(determinant(turn)) });
  });

  test.each([1e-15, 1e-12, 1e-10, 1e-8])("a cube with noise of %f on its faces keeps its volume", async (noise) => {
    const random = seeded(3);
    await expectHull(
      grid(4, [0, 1, -1]).map((point) => point.map((x) => x + noise * random.normal())),
      { volume: 16 },
    );
  });

  test.each([3, 4, 5])("a zonotope in %i dimensions has the volume of its parallelotopes", async (n) => {
    const generators = seeded(n).rows(n + 3, n);
    const expected = 2 ** n * subsets(generators, n).reduce((sum, rows) => sum + Math.abs(determinant(rows)), 0);
    const vertices = 2 * range(n).reduce((sum, k) => sum + subsets(range(n + 2), k).length, 0);
    await expectHull(zonotopeCorners(generators), {
      vertices,
      facets: 2 * subsets(generators, n - 1).length,
      volume: expected,
    });
  });

  test("the vertices of a polytope are the normals of the hull of its rows", () => {
    const hull = hullOfPoints(matrix(grid(4, [-1, 1])), 4, { ...SETTINGS, joggle: FAINT_JOGGLE });
    const axes = toRows(halfOfNormals(hull)).map((vertex) =>
      vertex.map((x) => Math.abs(Math.round(1e9 * x)) / 1e9).join(""),
    );
    expect([...new Set(axes)].sort()).toEqual(["0001", "0010", "0100", "1000"]);
  });

  test("flat points and too many simplices are refused", () => {
    expect(
      hullOfPoints(
        matrix([
          [1, 1, 0],
          [1, 0, 1],
          [2, 1, 1],
        ]),
        3,
        SETTINGS,
      ),
    ).toBe("broken");
    expect(hullOfPoints(seeded(1).matrix(300, 4), 4, { ...SETTINGS, capacity: 40 })).toBe("too-large");
  });

  test("the projection of a cube is its zonotope, with preimages", () => {
    const map = seeded(5).matrix(3, 6);
    const rows = toRows(project(identity(6), blocks([map], [identity(6)]), 3, SETTINGS));
    expect(rows).toHaveLength(16);
    for (const row of rows) {
      expectSameNumbers(times(toRows(map), row.slice(3)), row.slice(0, 3), 1e-12);
      expectSameNumbers(row.slice(3).map(Math.abs), range(6).fill(1), 1e-12);
    }
  });
});

describe("fans", () => {
  test("a walk finds a cone that holds the point, on walls and vertices too", async () => {
    const random = seeded(8);
    const { points, simplices } = await triangulate(random.matrix(200, 4), 4, SETTINGS, job);
    const cones = simplices.map(({ vertices }) => vertices);
    const fan = completeFan(points, cones);
    const vertices = toRows(points);
    const edges = cones.map(([a, b]) => vertices[a].map((x, j) => x + vertices[b][j]));
    for (const x of [...random.rows(200, 4), ...vertices, ...edges]) {
      const cone = locate(fan, Float64Array.from(x), 0);
      const weights = range(4).map((k) => dot(x, fan.inverses.subarray(16 * cone + 4 * k)));
      expect(Math.min(...weights)).toBeGreaterThan(-1e-10);
    }
    expect(completeFan(points, cones.slice(1))).toBeNull();
  });

  test("cones that fold back on each other are no fan", () => {
    expect(
      completeFan(
        matrix([
          [1, 0],
          [1, 1],
          [0, 1],
        ]),
        [
          [0, 1],
          [1, 2],
          [2, 0],
        ],
      ),
    ).toBeNull();
  });
});

describe("linear programs", () => {
  test("support values and needed rows agree with the vertices, in any units", async () => {
    for (const n of [2, 3, 5]) {
      const random = seeded(n);
      const rows = random.rows(60, n);
      const directions = random.rows(40, n);
      const hull = hullOfPoints(matrix(rows), n, { ...SETTINGS, joggle: FAINT_JOGGLE });
      const stretched = (M) => matrix(M.map((row) => row.map((x, j) => x * 1e5 ** j)));
      const values = await supportValues(stretched(rows), stretched(directions), job);
      expectSameNumbers(
        values,
        directions.map((direction) => support(toRows(hull.normals), direction)),
        1e-11,
      );
      const needed = await neededRows(stretched([...rows, ...rows]), 1e-9, job);
      expect(needed).toHaveLength(hull.points.rows / 2);
      expect(Math.max(...needed)).toBeLessThan(60);
    }
  });

  test("a slab is bounded across and not along", async () => {
    const values = await supportValues(
      matrix([
        [1, 2, 0],
        [2, 4, 0],
      ]),
      matrix([
        [3, 6, 0],
        [1, 0, 0],
        [0, 0, 1],
        [0, 0, 0],
      ]),
      job,
    );
    expect(values).toEqual([expect.closeTo(1.5, 12), Infinity, Infinity, 0]);
  });

  test("erosion takes away what the disturbances add", () => {
    const B = matrix([
      [0.25, -0.25],
      [0, 0.125],
    ]);
    expect(
      toRows(
        erode(
          matrix([
            [1, 0],
            [0, 2],
          ]),
          B,
          0.75,
        ),
      ),
    ).toEqual([
      [4, 0],
      [0, 4],
    ]);
    expect(erode(identity(2), B, 0.5)).toBeNull();
  });

  test("the least weights on generators give the point, at the gauge of the zonotope", () => {
    const random = seeded(2);
    for (const generators of [random.rows(9, 4), [...toRows(identity(4)), ...toRows(identity(4)), [1, 1, 0, 0]]]) {
      const { Q, back } = rounded(matrix(generators));
      const facets = toRows(
        hullOfPoints(matrix(zonotopeCorners(toRows(Q))), 4, { ...SETTINGS, joggle: FAINT_JOGGLE }).normals,
      );
      for (const point of [...random.rows(30, 4), ...generators, ...zonotopeCorners(generators).slice(0, 30)]) {
        const turned = product(matrix([point]), back);
        const x = scaled(turned, 1 / frobenius(turned));
        const weights = zonotopeWeights(transpose(Q), x);
        expectSameMatrix(product(weights, Q), x, 1e-12);
        expect(peakOf([...weights.data])).toBeCloseTo(support(facets, x.data), 10);
      }
    }
  });
});
