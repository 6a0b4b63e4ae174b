// The gain of a continuous realization: certified panels, repeated in other bases until they are tight.
import { continuousGain, type Integrals } from "../engine/response.js";
import { components } from "../linalg/graph.js";
import { around, NOTHING, nonnegativePart, width } from "../linalg/interval.js";
import { type Matrix, range, zeros } from "../linalg/matrix.js";
import { cascadeScales } from "../linalg/state-scaling.js";
import { restricted, type States } from "../model/model.js";
import { type Enclosure, feedthrough, joined, narrowed, type Request, rowSums, UNDERFLOW } from "./enclosure.js";
import { inconclusive, refuteStability, unstable } from "./instability.js";
import { dynamicsOf, structure } from "./structure.js";

/** Separating close poles costs accuracy in the basis, and keeping them together costs it in the majorant. */
const BASES = [
  { separation: 1e6, bordered: false },
  { separation: 30, bordered: false, graded: true },
  { separation: 1e4, bordered: false, graded: true },
  { separation: 30, bordered: true },
  { separation: 1e3, bordered: true },
  { separation: 30, bordered: false },
  { separation: 1e3, bordered: false },
  { separation: 1e10, bordered: false },
];
const FIRST = { separation: 1e4, bordered: false, pace: 1 };
const ATTEMPTS = [FIRST, ...BASES.map((basis) => ({ ...basis, pace: 1 }))];
const ATTEMPTS_WITH_HORIZON = [FIRST, ...[6, 1, 20].flatMap((pace) => BASES.map((basis) => ({ ...basis, pace })))];

export interface Switching extends Enclosure {
  /** Rows (time, input, new sign) for each change of sign of the response. Empty unless `records` was set. */
  readonly switches: Matrix;
}

/** Block triangular order keeps isolated poles exact in the Schur form, however slow they are. */
function inTriangularOrder(system: States): States {
  const blocks = components(system.A);
  return blocks.length > 1 ? restricted(system, blocks.flat()) : system;
}

function enclosureOf(integrals: Integrals, paths: Matrix, request: Request): Enclosure {
  const entries = range(paths.data.length);
  const near = (hi: Matrix, lo: Matrix, k: number): ReturnType<typeof around> => {
    const error = integrals.error.data[k] + UNDERFLOW;
    return paths.data[k] ? around(hi.data[k], lo.data[k], error, error) : NOTHING;
  };
  return {
    absolute: entries.map((k) =>
      nonnegativePart({
        lower: near(integrals.lower, integrals.lowerLow, k).lower,
        upper: near(integrals.upper, integrals.upperLow, k).upper,
      }),
    ),
    signed: request.signed ? entries.map((k) => near(integrals.signed, integrals.signedLow, k)) : [],
    length: integrals.length,
    scale: integrals.scale,
  };
}

function encloseActive(given: States, paths: Matrix, request: Request, records: boolean): Switching {
  const { tolerance, horizon, deadline } = request;
  const system = inTriangularOrder(given);
  const direct = feedthrough(system, request);
  let best: Enclosure | undefined;
  let switches = zeros(0, 3);
  let narrowest = Infinity;
  for (const basis of horizon === Infinity ? ATTEMPTS : ATTEMPTS_WITH_HORIZON) {
    const integrals = continuousGain(system, request, {
      horizon,
      separation: basis.separation,
      bordered: basis.bordered,
      pace: basis.pace,
      units: "graded" in basis ? cascadeScales(system) : undefined,
      enough: basis === FIRST ? tolerance / 20 : 0,
      records,
    });
    if (integrals === "unstable") throw unstable(system, false);
    if (!integrals) {
      if (basis === FIRST && horizon === Infinity) refuteStability(system, false, deadline);
      if (performance.now() > deadline) break;
      continue;
    }
    const attempt = joined(direct, enclosureOf(integrals, paths, request));
    if (width(attempt.absolute[0]) <= narrowest)
      [narrowest, switches] = [width(attempt.absolute[0]), integrals.switches];
    best = narrowed(best, attempt);
    const rows = rowSums(best.absolute, paths.cols);
    const norm = Math.max(...rows.map(({ lower }) => lower.hi));
    if (integrals.limited || rows.every((row) => width(row) <= 0.99 * tolerance * norm)) break;
  }
  if (!best) throw inconclusive(system, false, horizon, deadline);
  return { ...best, switches };
}

/** With `records`, the system must have one output. */
export function encloseContinuous(system: States, request: Request, records = false): Switching {
  const { active, hidden, paths } = structure(system);
  if (hidden.length > 0 && request.horizon === Infinity) {
    // Only the proof of stability is wanted here, and it comes before the first panel.
    encloseActive(dynamicsOf(system, hidden), zeros(1, 1), { ...request, maxFlops: 0, signed: false }, false);
  }
  if (active.length === 0) return { ...feedthrough(system, request), switches: zeros(0, 3) };
  return encloseActive(hidden.length > 0 ? restricted(system, active) : system, paths, request, records);
}
