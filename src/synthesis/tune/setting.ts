// A tuning task as the user gave it, and as the search needs it.
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { block, largest, product } from "../../linalg/matrix.js";
import { requireWithin } from "../../model/limits.js";
import { fromDoubles, type States } from "../../model/model.js";
import { type Partitioned, partition, restrictedPlant, unpartitioned } from "../../model/plant.js";
import type { FullTerm } from "../terms.js";
import { crossovers } from "./guesses.js";
import { openLoop } from "./loops.js";
import type { Problem } from "./measure.js";
import { movablePart, timeScales } from "./modes.js";
import type { Limits } from "./own-structure.js";
import { parseFamily } from "./parse.js";

/** Rewrites the first channels of a plant or of a closed loop, and leaves the others. Null if that is not well posed. */
export type Shift = (system: States) => States | null;

export interface Search {
  readonly structure?: unknown;
  readonly start?: number[];
  readonly ranges?: Limits;
  readonly minDecay?: number;
  readonly starts?: number;
  readonly seed?: number;
  readonly tolerance?: number;
}

export interface Task extends Search {
  readonly plant: Partitioned & { readonly dt: number };
  /** A term that is `centred` is measured after the shift. */
  readonly terms: (FullTerm & { readonly centred?: boolean })[];
  readonly shift?: Shift;
}

/** The most states of a closed loop. */
const MAX_STATES = 300;

export function shiftedPlant({ plant, shift }: Task): Partitioned {
  const shifted = shift ? shift(fromDoubles(unpartitioned(plant))) : unpartitioned(plant);
  if (!shifted)
    throw invalid(
      "The plant is not well posed with the sector's centre closed around it: its algebraic loop is singular.",
    );
  return partition(shifted, plant.D22.rows, plant.D22.cols);
}

/** In continuous time an H2 norm is finite only where no input reaches an output directly. */
function requireFiniteH2({ family, terms, lower, upper }: Problem): void {
  const { x } = family.draw(() => 0.37);
  const K = family.gain(x.map((value, j) => Math.max(lower[j], Math.min(upper[j], value))))?.K;
  terms.forEach(({ norm, loop: { direct, into, from, states: n, discrete } }, k) => {
    if (!K || discrete || norm !== "h2") return;
    const [own, fed] = [direct, product(into, K, from)].map((S) => largest(block(S, n, n, S.rows - n, S.cols - n)));
    if (own === 0 && fed === 0) return;
    const cure =
      own > 0
        ? "Filter those channels with a strictly proper weight."
        : "Take a structure with strictlyProper, or filter those channels.";
    throw invalid(
      `terms[${k}] is infinite: it is an H2 norm in continuous time, and the loop has feedthrough. ${cure}`,
    );
  });
}

export function problemOf(task: Task): Problem {
  const { plant, terms, minDecay } = task;
  const { dt, D22 } = plant;
  const discrete = dt > 0;
  requireWithin(plant.A.rows, MAX_STATES, "The number of states of the plant", " Lower it with reduce.");
  const centred = task.shift ? shiftedPlant(task) : plant;
  const parts = [movablePart(plant, discrete, "plant")];
  if (task.shift) parts.push(movablePart(centred, discrete, "plant with the sector's centre"));
  const scales = timeScales(parts[0], plant, discrete);
  const { family, lower, upper } = parseFamily(task, crossovers(parts[0], scales, dt));
  const loopOf = (system: Realization) => openLoop(system, D22.rows, D22.cols, family.order, discrete);
  const problem = {
    family,
    lower,
    upper,
    dynamics: parts.map(loopOf),
    terms: terms.map((term) => ({
      ...term,
      loop: loopOf(restrictedPlant(term.centred ? centred : plant, term.outputs, term.inputs)),
    })),
    minDecay: minDecay === undefined ? scales.decay : minDecay * (dt || 1),
  };
  requireFiniteH2(problem);
  return problem;
}
