// The proofs behind `upper`. They use no solver, only the law's own numbers and the user's plant.
// docs/designs/state-feedback.md gives the arguments.
import { largestProducts } from "../../engine/geometry.js";
import { absoluteRowSums, extents, inUnits } from "../../geometry/polytope.js";
import {
  add,
  at,
  block,
  blocks,
  build,
  identity,
  largest,
  type Matrix,
  product,
  range,
  transpose,
} from "../../linalg/matrix.js";
import type { Law, ParsedExplicit, PointLaw } from "./law.js";
import type { StatePlant } from "./plant.js";

export interface Certificate {
  /** The peak of z over the law's set. */
  readonly upper: number;
  /** One step maps the set into this multiple of itself. */
  readonly contraction: number;
  /** The half-widths of the box around the set. */
  readonly extents: number[];
}

export interface CertifiedLaw extends Certificate {
  readonly law: Law;
}

/** A sector is refused if rounding in its weights could be magnified by more than this. */
const MAX_CONDITION = 1e10;

export function highest(values: readonly number[]): number {
  return values.reduce((peak, value) => Math.max(peak, value), 0);
}

/** |M| sizes. */
function spread(M: Matrix, sizes: readonly number[]): number[] {
  return absoluteRowSums(inUnits(M, null, sizes));
}

/** A bound on the rounding in a product of a few factors with inner sizes that add up to `terms`. */
function rounding(terms: number): number {
  return (terms + 4) * Number.EPSILON;
}

/** How well the sectors fit the polytope and the vertex controls. Null if one is too thin to be evaluated. */
function sectorFit({
  points,
  controls,
  F,
  sectors,
  gains,
  fan,
}: ParsedExplicit): { depth: number; slips: number[] } | null {
  const [n, ncon] = [points.cols, controls.cols];
  const sizes = extents(points);
  if (!(highest(spread({ rows: sectors.length * n, cols: n, data: fan.inverses }, sizes)) < MAX_CONDITION)) return null;
  let depth = 1;
  const slips = range(ncon).fill(0);
  sectors.forEach(({ vertices, facet }, s) => {
    for (const v of vertices) {
      let height = 0;
      for (let j = 0; j < n; j++) height += at(F, facet, j) * at(points, v, j);
      depth = Math.min(depth, height);
      for (let i = 0; i < ncon; i++) {
        let [u, terms] = [0, 0];
        for (let j = 0; j < n; j++) {
          const term = gains[(s * ncon + i) * n + j] * at(points, v, j);
          u += term;
          terms += Math.abs(term);
        }
        slips[i] = Math.max(slips[i], Math.abs(u - at(controls, v, i)) + rounding(2 * n) * terms);
      }
    }
  });
  depth -= rounding(n) * highest(spread(F, sizes));
  return depth > 0 ? { depth, slips } : null;
}

/**
 * The vertex check. The sectors cover every direction, and the vertices of each reach at least `depth` on one facet.
 * So each x with F x <= 1 is a sum of the vertices of its sector, with positive weights that add up to 1 / depth or less.
 */
export function checkVertices(plant: StatePlant, law: ParsedExplicit): Certificate | null {
  const fit = sectorFit(law);
  if (!fit) return null;
  const { A, B1, B2, C, D11, D12 } = plant;
  const { F, points, controls } = law;
  const pairs = blocks([points, controls]);
  const share = rounding(points.cols + pairs.cols + B1.cols);
  const errors = extents(pairs).map((size, j) => share * size + (fit.slips[j - points.cols] ?? 0));
  const peak = (left: Matrix, map: Matrix, direct: Matrix): number => {
    const reach = largestProducts(left, product(pairs, transpose(map)));
    const pushed = absoluteRowSums(product(left, direct));
    const lost = spread(left, spread(map, errors));
    const lostDirect = spread(left, absoluteRowSums(direct));
    return highest(pushed.map((push, i) => (reach[i] + lost[i]) / fit.depth + push + share * lostDirect[i]));
  };
  const outputs = identity(C.rows);
  return {
    upper: peak(outputs, blocks([C, D12]), D11),
    contraction: peak(F, blocks([A, B2]), B1),
    extents: extents(points).map((size) => size / fit.depth),
  };
}

/** How the generators of an implicit law follow each other. */
export interface Chains {
  /** The first `disturbed` generators come in blocks of one for each disturbance, and the rest of one for each state. */
  readonly disturbed: number;
  readonly rate: number;
}

/**
 * The check of a zonotope. One step should take each block of generators to `rate` times the next block of its chain,
 * and B1 should be `rate` times the first block. That shifts the weights along and leaves the first block of the second
 * chain, a small box, unused. All that the step misses by must fit into that box.
 */
export function checkGenerators(
  plant: StatePlant,
  { points, controls }: PointLaw,
  { disturbed, rate }: Chains,
): Certificate | null {
  const { A, B1, B2, C, D11, D12 } = plant;
  const [n, count] = [points.cols, points.rows];
  const box = block(points, disturbed, 0, n, n);
  if (largest(build(n, n, (i, j) => (i === j ? Number(at(box, i, i) <= 0) : at(box, i, j)))) > 0) return null;
  const pairs = transpose(blocks([points, controls]));
  const successors = build(n, count, (i, j) => {
    const next = j + (j < disturbed ? B1.cols : n);
    return next < (j < disturbed ? disturbed : count) ? at(points, next, i) : 0;
  });
  const first = build(n, B1.cols, (i, j) => (j < disturbed ? at(points, j, i) : 0));
  const step = blocks([A, B2]);
  const missed = absoluteRowSums(add(blocks([product(step, pairs), B1]), blocks([successors, first]), -rate));
  const sizes = absoluteRowSums(pairs);
  const [share, summed] = [rounding(pairs.rows), 1 + rounding(count + B1.cols)];
  const lost = spread(step, sizes).map((size, i) => share * (size + sizes[i]));
  const output = blocks([C, D12]);
  const lostOutput = spread(output, sizes);
  return {
    upper: highest(
      absoluteRowSums(blocks([product(output, pairs), D11])).map((sum, i) => summed * sum + share * lostOutput[i]),
    ),
    contraction: Math.max(rate, ...range(n).map((i) => (summed * (missed[i] + lost[i])) / at(box, i, i))),
    extents: sizes.slice(0, n).map((size) => summed * size),
  };
}
