// Certificates with a part that never dies out: what no controller can change at z = 1 and z = -1.
import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { budgetedDualNorm } from "../../linalg/budget.js";
import {
  add,
  at,
  block,
  build,
  frobenius,
  kronecker,
  type Matrix,
  product,
  range,
  rowVector,
  toRows,
  transpose,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { dual } from "../../linalg/realization.js";
import { transferAt } from "../../linalg/steady.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import type { Youla } from "../youla.js";
import { type Certificate, certify, lowerBound, steadyValue } from "./certificate.js";
import { type Matching, tapLimit } from "./matching.js";
import { convolved, splitSamples, summedRows, tapResponses } from "./terms.js";

/** The plant with sample k weighed by `radius`^k, which lowers every cost and moves the zeros off the circle. */
export interface Damped extends Matching {
  readonly radius: number;
}

/** The most coefficients of the program that sees the zeros at 1 and -1. */
const MAX_COEFFICIENTS = 150_000;
/** The shares of the taps after which multipliers start to fade. */
const ONSETS = [0.1, 0.5];
/** A direction with less than this share of a factor's gain counts as a zero. */
const VANISHED = 1e-11;

export function undamped({ radius }: Damped, certificate: Certificate): Certificate {
  const { G } = certificate;
  return { ...certificate, G: build(G.rows, G.cols, (k, entry) => radius ** k * at(G, k, entry)) };
}

/** Orthonormal columns that span what a factor can put out at z = 1 or z = -1. */
function reachAt(factor: Realization, point: number): Matrix {
  const { U, values } = svd(transferAt(factor, point));
  const size = Math.max(values.data[0], frobenius(factor.D), frobenius(product(factor.C, factor.B)));
  return block(U, 0, 0, U.rows, values.data.filter((value) => value > VANISHED * size).length);
}

function unreachable(guess: Matrix, free: Matrix): Matrix {
  return add(guess, product(guess, free, transpose(free)), -1);
}

/** The certificate of a steady part that no Q can reach, and a guess at the rest for the damped problem. */
function withSteady(H: Realization, damped: Damped, [even, odd]: Matrix[], guess: Matrix): Certificate {
  const outputs = H.D.rows;
  const weighted = certify(damped, guess);
  const { G, value, allowance, weight } = undamped(damped, weighted);
  const leak = weight - budgetedDualNorm(weighted.G, outputs, null);
  const padded = withRows(G, G.rows + 2);
  const whole = build(padded.rows, G.cols, (k, e) => at(padded, k, e) + even.data[e] + (-1) ** k * odd.data[e]);
  return {
    G,
    steady: [even, odd],
    value: value + steadyValue([even, odd], H),
    allowance,
    weight: budgetedDualNorm(whole, outputs, null) + leak,
  };
}

/**
 * The head of the closed loop, with two more samples that stand for all the later even and odd ones. With them it must
 * take the values that no Q can change at z = 1 and z = -1, where `free` spans those that it can.
 */
async function steadyCertificate(
  { H }: Youla,
  damped: Damped,
  free: Matrix[],
  taps: number,
  job: Job,
): Promise<Certificate | null> {
  const { T, unit, radius } = damped;
  const [inputs, entries] = [H.D.cols, T.D.rows];
  const lp = new LinearModel();
  const box = tapLimit(damped, taps);
  const q = lp.matrix("q", taps, T.D.cols, { min: -box, max: box });
  const { values, sizes } = splitSamples(lp, taps + 2, entries);
  const head = withRows(damped.H, taps);
  const equations = convolved(tapResponses(T, Math.min(taps, damped.tail)), q, taps).map((sample, k) =>
    sample.map((effect, e) => lp.equal(values[k][e].times(radius ** k).minus(effect), at(head, k, e))),
  );
  const totals = [1, -1].map((point, side) => {
    const change = lp.vector("change", free[side].cols);
    const signs = range(taps + 2).map((k) => point ** k);
    const fixed = transferAt(H, point).data;
    return toRows(free[side]).map((row, e) => {
      const total = Affine.dot(
        signs,
        values.map((sample) => sample[e]),
      );
      return lp.equal(total.minus(Affine.dot(row, change)), fixed[e] / unit);
    });
  });
  const result = await lp.minimize(lp.max(summedRows(sizes, inputs)), job);
  if (result.status !== "optimal") return null;

  const steady = totals.map((row, side) =>
    unreachable(rowVector(Float64Array.from(row, (total) => result.dual(total))), free[side]),
  );
  return withSteady(
    H,
    damped,
    steady,
    build(taps, entries, (k, e) => result.dual(equations[k][e])),
  );
}

/** The same from the multipliers of an upper program: their mean over the later taps stays for ever, and the rest fades. */
function fadedCertificate({ H }: Youla, damped: Damped, free: Matrix[], G: Matrix, onset: number): Certificate {
  const kept = (k: number): number => Math.cos((Math.PI / 2) * Math.max(0, (k / G.rows - onset) / (1 - onset))) ** 2;
  const [even, odd] = [1, -1].map((point, side) => {
    const shares = build(1, G.rows, (_, k) => point ** k * (kept(k) - kept(k + 1)));
    return free[side].cols < damped.T.D.cols ? unreachable(product(shares, G), free[side]) : zeros(1, G.cols);
  });
  const rest = (k: number, e: number): number => at(G, k, e) - even.data[e] - (-1) ** k * odd.data[e];
  return withSteady(
    H,
    damped,
    [even, odd],
    build(G.rows, G.cols, (k, e) => (kept(k) * rest(k, e)) / damped.radius ** k),
  );
}

/** For z = 1 and z = -1, orthonormal columns that span the values of U Q V there. */
export function reachable({ U, V }: Youla): Matrix[] {
  return [1, -1].map((point) => kronecker(reachAt(U, point), reachAt(dual(V), point)));
}

export function fadedCertificates(youla: Youla, damped: Damped, free: Matrix[], G: Matrix): Certificate[] {
  return damped.radius ** G.rows > 0.1 ? ONSETS.map((onset) => fadedCertificate(youla, damped, free, G, onset)) : [];
}

/** From programs on ever more samples, until they stop improving or grow too large. */
export async function* steadyCertificates(
  youla: Youla,
  damped: Damped,
  tolerance: number,
  job: Job,
): AsyncGenerator<Certificate, void> {
  const free = reachable(youla);
  const fits = (taps: number): boolean =>
    (taps * Math.min(taps / 2, damped.tail) + 20 * taps) * damped.T.D.data.length <= MAX_COEFFICIENTS;
  for (let taps = 16, last = 0; fits(taps) && !job.expired; taps *= 2) {
    const certificate = await steadyCertificate(youla, damped, free, taps, job);
    if (!certificate) return;
    yield certificate;
    const bound = lowerBound(certificate);
    if (taps >= damped.H.rows && bound <= last * (1 + tolerance / 10)) return;
    last = bound;
  }
}
