import type { NormOptions } from "../../analysis/peak-gain.js";
import { instabilityOf } from "../../analysis/sector/loop-norm.js";
import { parseLoop } from "../../analysis/sector/sector.js";
import { nonlinearChannel } from "../../analysis/sector/verdict.js";
import { cholesky, solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import {
  add,
  block,
  blockDiagonal,
  blocks,
  identity,
  largest,
  type Matrix,
  range,
  scaled,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { continuousTwin, inParallel, inSeries, staticGain } from "../../linalg/realization.js";
import { modulus, spectrum } from "../../linalg/spectrum.js";
import { fromDoubles } from "../../model/model.js";
import { parseMatrix } from "../../model/parse-numbers.js";
import type { System } from "../../model/types.js";
import { parseTest, type SmallGainVerdict, smallGain } from "./tests.js";
import { exchanged, type Multiplier, multiplierCheck, withOutputs } from "./transform.js";

/** The options of `iqcTest`. */
export interface IqcOptions extends NormOptions {
  /** Stable, with a stable inverse. */
  psi: Multiplier;
  /** Symmetric and invertible; diag(I, -I) by default. */
  P?: number[][];
}

/** A zero of the multiplier with less damping than this is taken to be on the imaginary axis. */
const ON_AXIS = 1e-6;

function inverseOf(system: Realization): Realization | null {
  const both = exchanged(system, 0, system.D.rows);
  return both && withOutputs(both, 0, system.D.rows);
}

/** Whether X* P X is positive definite at every frequency: it is so at one, and has no zero at any. */
function isPositive(X: Realization, P: Matrix, discrete: boolean): boolean {
  const twin = discrete && X.A.rows > 0 ? continuousTwin(X) : X;
  if (!twin) return false;
  const { A, B, C, D } = twin;
  const adjoint = { A: scaled(transpose(A), -1), B: transpose(C), C: scaled(transpose(B), -1), D: transpose(D) };
  const whole = inSeries(inSeries(twin, staticGain(P)), adjoint);
  const inverse = cholesky(whole.D) && inverseOf(whole);
  return !!inverse && spectrum(inverse.A).every((zero) => Math.abs(zero.re) > ON_AXIS * modulus(zero));
}

/**
 * The test of an integral quadratic constraint as an H-infinity norm (Apkarian and Noll, Theorem 2). The nonlinearity makes
 * the integral of v' P v nonnegative, for v = Psi (q, p). With X = Psi [-I 2G; 0 I] inv(Psi) inv(P), the loop has finite
 * energy gain if I + 2 inv(X - I) has a norm below 1. G has to be stable, and the multiplier Psi* P Psi positive definite
 * in q and negative definite in p. For the default P, `loopTransformTest` needs half the channels and none of this.
 *
 * @example
 * iqcTest({ num: [1], den: [1, 1], dt: 0 }, { psi: [[0.5, 0], [0, 1]] }).gain.upper.toFixed(4); // => "0.5000"
 */
export function iqcTest(system: System, options: IqcOptions): SmallGainVerdict {
  const { states, dt } = parseLoop(system);
  const given = parseTest(options, {
    psi: multiplierCheck(states, dt),
    P: (value) => (value === undefined ? value : parseMatrix(value, "P")),
  });
  const { psi, settings } = given;
  const k = psi.D.rows / 2;
  const { P = blockDiagonal(identity(k), scaled(identity(k), -1)) } = given;
  const isSymmetric = P.rows === 2 * k && P.cols === 2 * k && largest(add(P, transpose(P), -1)) <= 1e-14 * largest(P);
  const inverseP = isSymmetric && solve(P, identity(2 * k));
  if (!inverseP) throw invalid(`P must be symmetric and invertible, with ${2 * k} rows as psi has.`);
  const inversePsi = inverseOf(psi);
  const instability = (part: Realization | null): string | null =>
    instabilityOf(part && fromDoubles(part), dt, settings.deadline);
  for (const [name, fault] of Object.entries({ psi: instability(psi), "The inverse of psi": instability(inversePsi) }))
    if (fault) throw invalid(`${name} ${fault}`);
  for (const [side, sign] of [1, -1].entries()) {
    const part = { ...psi, B: block(psi.B, 0, side * k, psi.A.rows, k), D: block(psi.D, 0, side * k, 2 * k, k) };
    if (isPositive(part, scaled(P, sign), dt > 0)) continue;
    throw invalid(
      `The multiplier must be ${sign > 0 ? "positive definite in q" : "negative definite in p"} at every frequency, and it is not.`,
    );
  }

  const G = nonlinearChannel(states, range(k).fill(1));
  const fault = instability(G);
  if (fault || !inversePsi) return { certified: false, gain: null, system: null, reason: `The system ${fault}` };
  const n = G.A.rows;
  const reflection = {
    A: G.A,
    B: blocks([zeros(n, k), G.B]),
    C: blocks([scaled(G.C, 2)], [zeros(k, n)]),
    D: blocks([scaled(identity(k), -1), scaled(G.D, 2)], [zeros(k, k), identity(k)]),
  };
  const X = [inversePsi, reflection, psi].reduce(inSeries, staticGain(inverseP));
  const one = staticGain(identity(2 * k));
  const resolvent = inverseOf(inParallel(X, one, -1));
  return smallGain(
    resolvent && { ...fromDoubles(inParallel(one, resolvent, 2)), approximate: true },
    dt,
    "everywhere",
    settings,
  );
}
