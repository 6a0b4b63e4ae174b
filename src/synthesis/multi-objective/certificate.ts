// Lower bounds that do not rely on any solver. docs/designs/multi-objective.md derives them.
import type { WideRealization } from "../../engine/response.js";
import {
  add,
  at,
  build,
  dot,
  frobenius,
  type Matrix,
  range,
  rowVector,
  scaled,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { markovParameters, overRows } from "../../linalg/sequence.js";
import { transferOnCircle } from "../../linalg/steady.js";
import { steadyValue } from "../l1/certificate.js";
import { sequenceOf, unitWeights, wallLimit } from "./cuts.js";
import type { Dual } from "./duals.js";
import type { Atom } from "./gain-peaks.js";
import { addSpread, type Problem, type View, type Wall } from "./problem.js";
import { type Projection, projectionOnto } from "./projection.js";
import { held, weightsFor } from "./templates.js";

/** Every closed loop has the same inner product with the sum of G, `steady` and `tones`. It is at most the sum of `sizes` times its norms. */
export interface Certificate {
  readonly problem: Problem;
  /** On all the entries of the user's closed loop. */
  readonly G: Matrix;
  readonly steady: Matrix[];
  readonly tones: readonly Atom[];
  readonly sizes: readonly number[];
  /** What the corridors and the rounding can add to that. */
  readonly allowance: number;
  /** The corridors that it rests on. */
  readonly walls: readonly Wall[];
}

/** Who takes the correction on each entry: an index into the norms and then the corridors, or -1 for nobody. */
export interface Carriers extends Projection {
  readonly owners: readonly number[];
}

/** Stands for the rounding in the factors, relative to the size of the terms of the inner product. */
const ROUNDING = 1e-12;
/** A demand without a multiplier still takes this share, so that the others need not determine every entry. */
const RELUCTANCE = 1e-3;

/** A wall this many scales away is as good as missing. Rounding is charged for responses up to this size. */
const FAR = 1e3;

/** Whether the corridor's weights can stand for any sequence without growing much larger than it. */
function canCarry(wall: Wall): boolean {
  return weightsFor(wall, unitWeights(2000, 1)).every((weight) => Math.abs(weight) < 1e6);
}

/** Each entry goes to the demand with the largest multiplier on it. Corridors take part only where the norms cannot. */
export function carriersFor({ T, norms, walls }: Problem, { prices }: Dual): Carriers | null {
  const most = Math.max(...prices.flat()) || 1;
  const views: View[] = [...norms, ...walls];
  const [owners, weights] = [range(T.D.rows).fill(-1), range(T.D.rows).fill(0)];
  for (const group of [range(norms.length), range(walls.length, norms.length)]) {
    const taken = owners.map((owner) => owner >= 0);
    for (const t of group.filter((index) => index < norms.length || canCarry(walls[index - norms.length]))) {
      for (const [j, entry] of views[t].entries.entries()) {
        const weight = views[t].factors[j] * Math.max(RELUCTANCE, prices[t][j] / most);
        if (!taken[entry] && weight > weights[entry]) [owners[entry], weights[entry]] = [t, weight];
      }
    }
    const projection = group.length > 0 && projectionOnto(T, [...weights]);
    if (projection) return { ...projection, owners };
  }
  return null;
}

/** The part of a correction that falls to one demand, in its own units. */
export function partOf(change: Matrix, { entries, factors }: View, owns: (entry: number) => boolean): Matrix {
  return build(change.rows, entries.length, (k, j) => (owns(entries[j]) ? at(change, k, entries[j]) / factors[j] : 0));
}

/** The dual norms of the peak terms, when they share each entry of `summed` as their multipliers suggest. */
function peakSizes({ norms }: Problem, { steady, prices }: Dual, summed: Matrix): number[] {
  const [even, odd] = steady;
  const padded = withRows(summed, summed.rows + 2);
  const whole = build(
    padded.rows,
    padded.cols,
    (k, e) => at(padded, k, e) + even.data[e] + (k % 2 === 0 ? 1 : -1) * odd.data[e],
  );
  const peaks = overRows(whole, whole.cols, "max");
  const claims = norms.map(({ norm }, t) =>
    rowVector(Float64Array.from(prices[t], (price) => (norm === "peak" ? price + 1e-100 : 0))),
  );
  const totals = norms.reduce((sum, norm, t) => addSpread(sum, norm, claims[t]), zeros(1, whole.cols));
  return norms.map(({ norm, rows, entries }, t) => {
    if (norm !== "peak") return 0;
    const shares = claims[t].data.map((claim, j) => (peaks[entries[j]] * claim) / totals.data[entries[j]]);
    return overRows(rowVector(shares), rows, "max").reduce((sum, size) => sum + size);
  });
}

/** A corridor's weights, with its part of the correction. A weight on a missing wall counts only if it is rounding. */
function wallWeights(wall: Wall, of: number, { cuts }: Dual, part: Matrix): Float64Array {
  const weights = weightsFor(wall, part.data);
  for (const { cut, weight } of cuts) {
    if (cut.kind === "weights" && cut.of === of) for (const [k, w] of cut.weights.entries()) weights[k] += weight * w;
  }
  const noise = ROUNDING * weights.reduce((sum, w) => sum + Math.abs(w), 0);
  return weights.map((w, k) =>
    Math.abs(w) < noise && Math.abs(held(w > 0 ? wall.upper : wall.lower, k)) > FAR ? 0 : w,
  );
}

/** All that a dual carries that dies out, on the problem's entries. */
export function wholeOf(problem: Problem, { summed, energies, cuts }: Dual): Matrix {
  const lengths = cuts.map(({ cut }) => (cut.kind === "gain" ? cut.G.rows : cut.weights.length));
  const samples = Math.max(summed.rows, ...lengths, ...energies.map(({ rows }) => rows));
  const G = energies.reduce((sum, X, t) => addSpread(sum, problem.norms[t], X), withRows(summed, samples));
  return cuts.reduce((sum, { cut, weight }) => add(sum, sequenceOf(problem, cut, samples), weight), G);
}

/** The certificate from any guess at the multipliers. `width` is the number of entries of the user's closed loop. */
export function certify(problem: Problem, dual: Dual, carriers: Carriers, width: number): Certificate {
  const { norms, walls, places, weights, H } = problem;
  const guess = wholeOf(problem, dual);
  const change = carriers.correction(guess);
  const G = add(withRows(guess, change.rows), change);
  const leak = carriers.leak(G) + ROUNDING * frobenius(G);
  const owned = (view: View, t: number): Matrix => partOf(change, view, (entry) => carriers.owners[entry] === t);
  /** The weighted entries that a demand owns have at most this times its own size as their 2-norm. */
  const reach = ({ entries, factors }: View, t: number): number =>
    Math.hypot(...entries.map((e, j) => (carriers.owners[e] === t ? carriers.weights[e] / factors[j] : 0)));

  const isSummed = (entry: number): boolean => norms[carriers.owners[entry]]?.norm === "peak";
  const summed = add(
    withRows(dual.summed, change.rows),
    build(change.rows, H.cols, (k, e) => (isSummed(e) ? at(change, k, e) : 0)),
  );
  const sizeOf = (t: number): number => {
    const { norm, rows, entries } = norms[t];
    if (norm === "h2") return frobenius(add(withRows(dual.energies[t], change.rows), owned(norms[t], t)));
    const masses = [
      ...dual.cuts.map(({ cut, weight }) => (cut.kind === "gain" && cut.of === t ? weight : 0)),
      ...dual.tones.map(({ cut, weight }) => weight * cut.sizes[t]),
    ];
    const rank = Math.min(rows, entries.length / rows);
    return masses.reduce((sum, mass) => sum + mass, Math.sqrt(rank) * frobenius(owned(norms[t], t)));
  };
  const sizes = peakSizes(problem, dual, summed).map(
    (size, t) => (norms[t].norm === "peak" ? size : sizeOf(t)) + leak * reach(norms[t], t),
  );
  const used = walls.map((wall, of) => wallWeights(wall, of, dual, owned(wall, norms.length + of)));
  const limits = walls.map((wall, of) => {
    const height = Math.min(FAR, Math.max(...[...wall.lower, ...wall.upper].map(Math.abs)));
    return wallLimit(problem, of, used[of]) + 2 * height * leak * Math.sqrt(G.rows) * reach(wall, norms.length + of);
  });
  const masses = used.map((w) => w.reduce((sum, x) => sum + Math.abs(x), 0));
  const unweighted = (X: Matrix): Matrix => {
    const result = zeros(X.rows, width);
    for (let k = 0; k < X.rows; k++)
      for (const [e, place] of places.entries()) result.data[k * width + place] = weights[e] * at(X, k, e);
    return result;
  };
  return {
    problem,
    G: unweighted(G),
    steady: dual.steady.map(unweighted),
    tones: dual.tones.map(({ cut: { angle, re, im }, weight }) => ({
      angle,
      re: unweighted(scaled(re, weight)),
      im: unweighted(scaled(im, weight)),
    })),
    sizes,
    allowance: limits.reduce((sum, limit) => sum + limit, leak * problem.origin),
    walls: walls.filter((_, of) => masses[of] > 1e-6 * Math.max(...masses, ...sizes)),
  };
}

function innerProduct({ G, steady, tones }: Certificate, loop: WideRealization): number {
  const finite = dot(G, markovParameters(loop, G.rows)) + steadyValue(steady, loop);
  return tones.reduce((sum, tone) => {
    const { re, im } = transferOnCircle(loop, tone.angle);
    return sum + dot(tone.re, re) + dot(tone.im, im);
  }, finite);
}

/**
 * The least cost, in the user's units, at which the norms can add up to the certificate's inner product; infinite if
 * their bounds do not let them. Each of the `closedLoops` must give that same product, and any difference is taken off.
 */
export function lowerBound(certificate: Certificate, closedLoops: readonly WideRealization[]): number {
  const { problem, sizes, allowance } = certificate;
  const values = closedLoops.map((loop) => innerProduct(certificate, loop));
  let needed = 2 * Math.min(...values) - Math.max(...values) - allowance;
  if (!sizes.every(Number.isFinite)) return 0;
  let cost = 0;
  const useful = problem.norms.map((norm, t) => ({ ...norm, size: sizes[t] })).filter(({ size }) => size > 0);
  for (const { weight, bound, size } of useful.sort((a, b) => a.weight / a.size - b.weight / b.size)) {
    if (!(needed > 0)) break;
    cost += weight * Math.min(bound, needed / size);
    needed -= bound * size;
  }
  return needed > 0 ? Infinity : cost * problem.costUnit;
}
