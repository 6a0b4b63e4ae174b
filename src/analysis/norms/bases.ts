// Bases in which a stable realization can be measured, the cheapest first.
import { contraction } from "../../engine/response.js";
import { lyapunovCertificate } from "../../engine/systems.js";
import { PeakgainError } from "../../errors.js";
import {
  add,
  exponentNear,
  frobenius,
  identity,
  largest,
  type Matrix,
  range,
  shifted,
  toRows,
} from "../../linalg/matrix.js";
import { exactly, ONE, plus, type Rational, times } from "../../linalg/rational.js";
import { connectedStates } from "../../linalg/realization.js";
import { type Complex, modulus } from "../../linalg/spectrum.js";
import { inUnits, naturalUnits, stateUnits, type Triangulated, triangulated } from "../../linalg/state-scaling.js";
import { type ExactRealization, exactRealization, rounded } from "../../model/exact-realization.js";
import { modelOf, restricted, type States } from "../../model/model.js";
import { contractiveBasis } from "../basis-change.js";
import { inconclusive } from "../instability.js";
import { enclose } from "../peak-gain.js";
import { dynamicsOf } from "../structure.js";

interface Candidate extends Triangulated {
  /** How far A may be from a matrix similar to the given one, in norm, beyond the rounding to double-double. */
  readonly doubt: number;
}

export interface ProvedBasis extends Candidate {
  /** The Lyapunov matrix that proves stability. */
  readonly certificate: Matrix;
}

/** Past this, a change of basis in BigInt takes many seconds. */
const MAX_REBASED_STATES = 100;
const EFFORTS = [
  { bits: 256, speed: 0x1000 },
  { bits: 512, speed: 0x1000000 },
  { bits: 1024, speed: 0x1000000000 },
];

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

/** A + shift I, with the states in the given units. */
function shiftedExactly({ A, B, C, D }: ExactRealization, units: readonly number[], shift: number): ExactRealization {
  const doubled = (x: Rational, count: number): Rational => times(x, { ...ONE, exponent: count });
  return {
    A: A.map((row, i) => row.map((x, j) => (i === j ? plus(x, exactly(shift)) : doubled(x, units[j] - units[i])))),
    B: B.map((row, i) => row.map((x) => doubled(x, -units[i]))),
    C: C.map((row) => row.map((x, j) => doubled(x, units[j]))),
    D,
  };
}

/** A continuous A is stable where I + A / rate is so in discrete time, for a rate that is high enough. */
function rebasedContinuous(system: States, bits: number, speed: number, deadline: number): Candidate | null {
  const units = naturalUnits(system);
  const rate = shifted(speed, exponentNear(largest(inUnits(system, units).A)));
  const stepped =
    rate < 1e100 && contractiveBasis(shiftedExactly(system.exact(), units.states, rate), rate, bits, deadline);
  if (!stepped) return null;
  const rebased = rounded(shiftedExactly(exactRealization(stepped), range(system.A.rows).fill(0), -rate));
  return { ...triangulated(rebased, "none", deadline), doubt: shifted(frobenius(stepped.A) + 1e-140, -102) };
}

/** The states in the units that the peak gain's proof finds from the powers of A, which suit long cascades. */
function scaledByPowers(basis: Triangulated, discrete: boolean, deadline: number): Candidate | null {
  const { system } = basis;
  const rate = discrete
    ? 0
    : Math.max(...polesOf(basis).map((pole) => modulus(pole) * (modulus(pole) / Math.abs(pole.re))));
  const stepped = { ...system, A: add(system.A, identity(system.A.rows), rate) };
  const proof = rate < Infinity && contraction(stepped, rate || 1, true, deadline);
  if (!proof) return null;
  const units = stateUnits(system, Array.from(proof.scales.data, exponentNear));
  return { ...triangulated(inUnits(system, units), "none", deadline), doubt: 0 };
}

function* candidates(system: States, discrete: boolean, deadline: number): Generator<Candidate, void> {
  yield { ...triangulated(system, "A", deadline), doubt: 0 };
  const natural = triangulated(system, "system", deadline);
  yield { ...natural, doubt: 0 };
  const powered = scaledByPowers(natural, discrete, deadline);
  if (powered) yield powered;
  if (system.A.rows > MAX_REBASED_STATES) return;
  for (const { bits, speed } of EFFORTS) {
    const stepped = discrete && contractiveBasis(system.exact(), 1, bits, deadline);
    const rebased = discrete
      ? stepped && { ...triangulated(stepped, "none", deadline), doubt: 0 }
      : rebasedContinuous(system, bits, speed, deadline);
    if (rebased) yield rebased;
  }
}

function* certified(system: States, discrete: boolean, deadline: number): Generator<ProvedBasis, void> {
  let [proved, tried] = [false, false];
  for (const basis of candidates(system, discrete, deadline)) {
    const certificate = lyapunovCertificate(basis.system, basis.form, basis.doubt, discrete);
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
