// The gain of a discrete realization: a proof of stability, then sums at rising precision until they are tight.
import { type Contraction, contraction, discreteGain, type Sums, type WideRealization } from "../engine/response.js";
import { around, NOTHING, nonnegativePart } from "../linalg/interval.js";
import { type Matrix, range } from "../linalg/matrix.js";
import { excess } from "../linalg/spectrum.js";
import { restricted, type States } from "../model/model.js";
import { contractiveBasis } from "./basis-change.js";
import {
  allowances,
  type Enclosure,
  feedthrough,
  isTight,
  isZero,
  joined,
  narrowed,
  type Request,
  UNDERFLOW,
} from "./enclosure.js";
import { inconclusive, leastStablePole, refuteStability } from "./instability.js";
import { dynamicsOf, structure } from "./structure.js";

/** Past this, a change of basis in BigInt takes many seconds. */
const MAX_REBASED_STATES = 100;

interface Proved {
  readonly system: WideRealization;
  readonly proof: Contraction;
  /** The proof is for A / discount. Above 1, it serves a finite horizon only. */
  readonly discount: number;
}

/** Discounts that make A stable within about the horizon, the least wasteful first. */
function discounts(system: States, { horizon, deadline }: Request): number[] {
  if (horizon === Infinity) return [1];
  const radius = 1 + excess(leastStablePole(system, true, deadline), true);
  return [...new Set([2, 8, 32].map((margin) => Math.max(1, radius * (1 + margin / horizon))))].filter(Number.isFinite);
}

/** Ever costlier bases with their proofs. Throws `unstable` as soon as that is proved instead. */
function* provedBases(system: States, request: Request): Generator<Proved, void> {
  const { horizon, deadline } = request;
  let proved = false;
  let refuted = horizon < Infinity;
  for (const discount of discounts(system, request)) {
    const proof = contraction(system, discount, true, deadline);
    if (proof) {
      proved = true;
      yield { system, proof, discount };
    } else if (
      !refuted &&
      performance.now() < deadline &&
      excess(leastStablePole(system, true, deadline), true) > -1e-9
    ) {
      refuted = true;
      refuteStability(system, true, deadline);
    }
    if (system.A.rows > MAX_REBASED_STATES) continue;
    const exact = system.exact();
    for (const bits of [256, 512, 1024]) {
      const rebased = contractiveBasis(exact, discount, bits, deadline);
      const second = rebased && contraction(rebased, discount, false, deadline);
      if (!rebased || !second) continue;
      proved = true;
      yield { system: rebased, proof: second, discount };
    }
  }
  if (!proved && !refuted) refuteStability(system, true, deadline);
}

function enclosureOf(sums: Sums, paths: Matrix, request: Request): Enclosure {
  const entries = range(paths.data.length);
  const rounding = entries.map((k) => sums.table.data[k] + sums.dot.data[k] + UNDERFLOW);
  const total = entries.map((k) => rounding[k] + sums.tail.data[k]);
  return {
    absolute: entries.map((k) =>
      paths.data[k] ? nonnegativePart(around(sums.sum.data[k], sums.sumLow.data[k], rounding[k], total[k])) : NOTHING,
    ),
    signed: request.signed
      ? entries.map((k) =>
          paths.data[k] ? around(sums.signed.data[k], sums.signedLow.data[k], total[k], total[k]) : NOTHING,
        )
      : [],
    length: sums.length + 1,
    scale: sums.scale,
  };
}

/** The next effort that can help, or 3 if only a better basis can. */
function nextEffort(effort: number, sums: Sums, allowed: readonly number[], paths: Matrix): number {
  const exceeds = (errors: Matrix, factor: number): boolean =>
    allowed.some((limit, k) => paths.data[k] !== 0 && limit > 0 && errors.data[k] > factor * limit);
  if (exceeds(sums.table, effort === 0 ? 1e9 : 1 / 8)) return 3;
  return Math.max(effort + 1, exceeds(sums.dot, 1 / 16) ? 2 : 1);
}

function encloseActive(system: States, paths: Matrix, request: Request): Enclosure {
  const { tolerance, horizon, signed, deadline } = request;
  const direct = feedthrough(system, request);
  const firstEffort = tolerance < 8 * (system.A.rows + 70) * Number.EPSILON ? 2 : tolerance < 1e-11 ? 1 : 0;
  let best: Enclosure | undefined;
  for (const { system: basis, proof, discount } of provedBases(system, request)) {
    for (let effort = firstEffort; effort <= 2; ) {
      const sums = discreteGain(basis, proof, paths, request, { terms: horizon - 1, discount, effort, signed });
      if (!sums) {
        effort += effort === 0 ? 1 : 2;
        continue;
      }
      best = narrowed(best, joined(direct, enclosureOf(sums, paths, request)));
      const allowed = allowances(best, paths.cols, request);
      if (sums.limited || isTight(best, allowed)) return best;
      effort = nextEffort(effort, sums, allowed, paths);
    }
    // What is still indistinguishable from zero in a good basis cancels exactly, and no precision will show that.
    if (best && basis !== system && isZero(best)) return best;
  }
  if (!best) throw inconclusive(system, true, horizon, deadline);
  return best;
}

export function encloseDiscrete(system: States, request: Request): Enclosure {
  const { active, hidden, paths } = structure(system);
  if (hidden.length > 0 && request.horizon === Infinity) {
    const dynamics = dynamicsOf(system, hidden);
    if (provedBases(dynamics, request).next().done) throw inconclusive(dynamics, true, Infinity, request.deadline);
  }
  if (active.length === 0 || request.horizon === 1) return { ...feedthrough(system, request), length: 1 };
  return encloseActive(hidden.length > 0 ? restricted(system, active) : system, paths, request);
}
