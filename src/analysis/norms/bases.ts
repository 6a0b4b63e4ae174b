// Bases in which a stable realization can be measured, the cheapest first.
import { lyapunovCertificate } from "../../engine/systems.js";
import { PeakgainError } from "../../errors.js";
import { type Matrix, range, toRows } from "../../linalg/matrix.js";
import { connectedStates } from "../../linalg/realization.js";
import type { Complex } from "../../linalg/spectrum.js";
import { type Triangulated, triangulated } from "../../linalg/state-scaling.js";
import { modelOf, restricted, type States } from "../../model/model.js";
import { contractiveBasis } from "../basis-change.js";
import { inconclusive } from "../instability.js";
import { enclose } from "../peak-gain.js";
import { dynamicsOf } from "../structure.js";

export interface ProvedBasis extends Triangulated {
  /** The Lyapunov matrix that proves stability. */
  readonly certificate: Matrix;
}

/** Past this, a change of basis in BigInt takes many seconds. */
const MAX_REBASED_STATES = 100;

export function polesOf({ form }: Triangulated): Complex[] {
  return toRows(form.poles).map(([re, im]) => ({ re, im }));
}

/** Throws `unstable` if the peak gain's proofs can show that. */
function refute(system: States, discrete: boolean, deadline: number): void {
  const request = { tolerance: 0.5, horizon: Infinity, signed: false, entrywise: false, maxFlops: 0, deadline };
  try {
    enclose(modelOf(system, Number(discrete)), request);
  } catch (error) {
    if (!(error instanceof PeakgainError) || error.code === "unstable") throw error;
  }
}

function* candidates(system: States, discrete: boolean, deadline: number): Generator<Triangulated, void> {
  yield triangulated(system, "A", deadline);
  yield triangulated(system, "system", deadline);
  if (system.A.rows > MAX_REBASED_STATES) return;
  for (const bits of [256, 512, 1024]) {
    const rebased = discrete ? contractiveBasis(system.exact(), 1, bits, deadline) : null;
    if (rebased) yield triangulated(rebased, "none", deadline);
  }
}

function* certified(system: States, discrete: boolean, deadline: number): Generator<ProvedBasis, void> {
  let [proved, tried] = [false, false];
  for (const basis of candidates(system, discrete, deadline)) {
    const certificate = lyapunovCertificate(basis.system, basis.form, discrete);
    if (certificate) yield { ...basis, certificate };
    else if (!tried) refute(system, discrete, deadline);
    [proved, tried] = [proved || certificate !== null, true];
    if (performance.now() > deadline) break;
  }
  if (!proved) throw inconclusive(system, discrete, Infinity, deadline);
}

/**
 * Ever costlier bases for the states that lie between the inputs and the outputs. There is at least one, unless this
 * throws `unstable` or `inconclusive`; the other states must be stable too.
 */
export function provedBases(system: States, discrete: boolean, deadline: number): Generator<ProvedBasis, void> {
  const active = connectedStates(system);
  const hidden = range(system.A.rows).filter((k) => !active.includes(k));
  if (hidden.length === 0) return certified(system, discrete, deadline);
  certified(dynamicsOf(system, hidden), discrete, deadline).next();
  return certified(restricted(system, active), discrete, deadline);
}
