// The proof of a tuned loop, from the controller and the plant as they are given to the user.

import type { Bounds } from "../../analysis/bounds.js";
import { instabilityOf } from "../../analysis/sector/loop-norm.js";
import { roundedUp } from "../../analysis/sector/small-gain.js";
import type { Realization } from "../../engine/response.js";
import { fromSystemMatrix } from "../../linalg/realization.js";
import { lowerFractional } from "../../model/close-loop.js";
import { fromDoubles } from "../../model/model.js";
import { unlessUnproved } from "../design.js";
import { measureTerm } from "../terms.js";
import type { Task } from "./setting.js";
import type { Family } from "./structure.js";

export interface Proved {
  readonly controller: Realization;
  readonly norms: Bounds[];
  readonly upper: number;
}

const NORM_TOLERANCE = 1e-9;

/** Null unless the loop, and the centred one if there is one, are proved stable with finite norms. */
export function prove({ plant, terms, shift }: Task, family: Family, x: number[], deadline: number): Proved | null {
  const gain = family.gain(x);
  const controller = gain && fromSystemMatrix(gain.K, family.order);
  const closed = controller && lowerFractional(plant, controller);
  const plain = closed && fromDoubles(closed);
  const centred = plain && (shift ? shift(plain) : plain);
  if (!controller || !plain || !centred) return null;
  return unlessUnproved(() => {
    const settings = { tolerance: NORM_TOLERANCE, deadline };
    const norms = terms.map((term) => measureTerm(term, term.centred ? centred : plain, plant.dt, settings));
    // Each norm proves the stability of every state of its loop.
    for (const loop of new Set([plain, centred])) {
      const isMeasured = terms.some((term) => (term.centred ? centred : plain) === loop);
      if (!isMeasured && instabilityOf(loop, plant.dt, deadline)) return null;
    }
    const costs = terms.flatMap(({ weight }, k) => (weight > 0 ? [weight * norms[k].upper] : []));
    const isPlain = costs.length === 1 && terms.every(({ weight }) => weight === 0 || weight === 1);
    const upper = isPlain
      ? costs[0]
      : roundedUp(
          costs.reduce((sum, cost) => sum + cost, 0),
          costs.length,
        );
    return Number.isFinite(upper) && norms.every((norm) => Number.isFinite(norm.upper))
      ? { controller, norms, upper }
      : null;
  });
}
