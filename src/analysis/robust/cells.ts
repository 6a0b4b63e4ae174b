// A partition of the parameters' box into cells, each with vertices whose convex hull holds all its systems.

import { present } from "../../engine/call.js";
import { solve } from "../../engine/linalg.js";
import { members, type Switching } from "../../engine/robust.js";
import {
  at,
  blocks,
  build,
  identity,
  kronecker,
  type Matrix,
  product,
  range,
  rowVector,
  toRows,
} from "../../linalg/matrix.js";
import { binomial } from "../../linalg/polynomial.js";
import { spectrum } from "../../linalg/spectrum.js";
import type { Varying } from "./family.js";

type Ends = readonly (readonly [number, number])[];

export interface Cell {
  readonly ends: Ends;
  /** One [A B; C D] in each row. Null if the cell is too large to have any. */
  readonly vertices: Matrix | null;
  /** The parameters that each vertex is close to, and is the system of if they are a corner. */
  readonly points: Matrix;
}

/** The cells in the form that the proof takes, and the cell and parameters of each vertex. */
export interface Graph extends Pick<Switching, "vertices" | "regions" | "maxSteps"> {
  readonly owners: readonly { readonly cell: Cell; readonly point: readonly number[] }[];
}

const MAX_CORNERS = 4096;
const MAX_CURVED_VERTICES = 512;
/** Past this, finding Bernstein coefficients from values loses too many digits. */
const MAX_DEGREE = 12;
/** The most numbers in the vertices of all cells. */
const MAX_NUMBERS = 4e6;

function verticesPerCell({ degrees }: Varying): number {
  return degrees.reduce((count, degree) => count * (degree + 1), 1);
}

/** From the values of a polynomial at equally spaced points to its Bernstein coefficients. */
function toBernstein(degree: number): Matrix {
  const basis = build(
    degree + 1,
    degree + 1,
    (i, k) => binomial(degree, k) * (i / degree) ** k * (1 - i / degree) ** (degree - k),
  );
  return degree <= 1 ? identity(degree + 1) : present(solve(basis, identity(degree + 1)));
}

function determinant({ family: { N, owners } }: Varying, values: readonly number[]): number {
  const loop = build(N.rows, N.cols, (i, j) => Number(i === j) - values[owners.data[i]] * at(N, i, j));
  return spectrum(loop).reduce((total, { re, im }) => total * (im === 0 ? re : Math.hypot(re, im)), 1);
}

/**
 * The system is a ratio of polynomials with the denominator det(I - Delta D00). Where that has positive Bernstein
 * coefficients, the ratios of the coefficients are the vertices. For degree 1 they are the systems at the corners.
 */
function cellOf(system: Varying, ends: Ends): Cell {
  const { family, degrees } = system;
  const grid = ends.reduce<number[][]>(
    (heads, [min, max], i) =>
      heads.flatMap((head) => range(degrees[i] + 1).map((k) => [...head, min + (max - min) * (k / (degrees[i] || 1))])),
    [[]],
  );
  const points = build(grid.length, ends.length, (k, i) => grid[k][i]);
  const values = members(family, points);
  const denominators = family.N.data.some((x) => x !== 0) ? grid.map((point) => determinant(system, point)) : [];
  if (!denominators.every((value) => value > 0) || !values.data.every(Number.isFinite))
    return { ends, points, vertices: null };
  if (degrees.every((degree) => degree <= 1)) return { ends, points, vertices: values };
  const transform = degrees.map(toBernstein).reduce(kronecker);
  const mix = build(grid.length, grid.length, (i, k) => at(transform, i, k) * denominators[k]);
  const weights = toRows(mix).map((row) => row.reduce((sum, x) => sum + x, 0));
  if (!weights.every((weight) => weight > 0)) return { ends, points, vertices: null };
  const shares = build(grid.length, grid.length, (i, k) => at(mix, i, k) / weights[i]);
  return { ends, points, vertices: product(shares, values) };
}

export function widthOf({ ends }: Cell, axis: number): number {
  return ends[axis][1] - ends[axis][0];
}

export function halved(system: Varying, { ends }: Cell, axis: number): Cell[] {
  const [min, max] = ends[axis];
  const middle = (min + max) / 2;
  return [[min, middle] as const, [middle, max] as const].map((half) =>
    cellOf(
      system,
      ends.map((own, i) => (i === axis ? half : own)),
    ),
  );
}

/** Halves the cells until each has vertices. Null if that takes too many. */
export function withVertices(system: Varying, given: readonly Cell[]): Cell[] | null {
  const { degrees, family } = system;
  const limit = MAX_NUMBERS / (verticesPerCell(system) * family.X.data.length);
  const widest = (cell: Cell): number =>
    range(degrees.length).sort((i, j) => degrees[j] * widthOf(cell, j) - degrees[i] * widthOf(cell, i))[0];
  const cells = given.filter(({ vertices }) => vertices);
  const pending = given.filter(({ vertices }) => !vertices);
  for (let cell = pending.pop(); cell && cells.length <= limit; cell = pending.pop()) {
    if (widthOf(cell, widest(cell)) < 1e-6) return null;
    for (const half of halved(system, cell, widest(cell))) (half.vertices ? cells : pending).push(half);
  }
  return cells.length <= limit ? cells : null;
}

/** The whole box in as few cells as have vertices. Null if those are too many. */
export function firstCells(system: Varying): Cell[] | null {
  const whole = system.ranges.map(() => [-1, 1] as const);
  const [count, degree] = [verticesPerCell(system), Math.max(...system.degrees)];
  const limit = Math.min(degree > 1 ? MAX_CURVED_VERTICES : MAX_CORNERS, MAX_NUMBERS / system.family.X.data.length);
  return count > limit || degree > MAX_DEGREE ? null : withVertices(system, [cellOf(system, whole)]);
}

/** Cells that differ only in parameters that may jump have the same neighbours, and so make one region. */
export function graphOf({ maxSteps }: Varying, cells: readonly Cell[]): Graph {
  const limited = range(maxSteps.length).filter((i) => maxSteps[i] < Infinity);
  const regions = new Map<string, Cell[]>();
  for (const cell of cells) {
    const key = String(limited.map((i) => cell.ends[i]));
    regions.set(key, [...(regions.get(key) ?? []), cell]);
  }
  const sorted = [...regions.values()].flat();
  let count = 0;
  const rows = [...regions.values()].map((own) => {
    const first = count;
    count += own.length * own[0].points.rows;
    return [first, count, ...limited.flatMap((i) => own[0].ends[i])];
  });
  return {
    vertices: blocks(...sorted.map(({ vertices }) => [present(vertices)])),
    regions: build(rows.length, rows[0].length, (k, j) => rows[k][j]),
    // A step that was meant to be a whole number of cells must not round to a little more.
    maxSteps: rowVector(Float64Array.from(limited, (i) => maxSteps[i] * (1 - 1e-14))),
    owners: sorted.flatMap((cell) => toRows(cell.points).map((point) => ({ cell, point }))),
  };
}
