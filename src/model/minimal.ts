import { minimalRealization } from "../linalg/minimal.js";
import { fraction, parseOptions } from "../options.js";
import { exportRealization } from "./convert.js";
import { realize } from "./model.js";
import { parseFields, parseSystem } from "./parse.js";
import { givenPartition } from "./plant.js";
import type { ExplicitStateSpace, Plant, System } from "./types.js";

/** The options of `minimal`. */
export interface MinimalOptions {
  /**
   * A mode goes if changing each coefficient by this share of itself would hide it, or if it never adds more than this
   * share to the response; 1e-12 by default.
   */
  tolerance?: number;
}

/**
 * The same transfer matrix with as few states as possible: without the modes, stable or not, that no input reaches or
 * no output sees. A system that has none comes back as `toStateSpace` gives it, and a plant stays a plant.
 *
 * The poles are split into clusters (Bavely and Stewart) and each gets a staircase of its own (Van Dooren), with
 * thresholds that do not depend on units. The response of the result is checked against that of the system.
 *
 * @example
 * minimal({ num: [1, -2], den: [1, -1, -2], dt: 0 }).A.length; // => 1
 */
export function minimal(plant: Plant, options?: MinimalOptions): ExplicitStateSpace & Plant;
export function minimal(system: System, options?: MinimalOptions): ExplicitStateSpace;
export function minimal(system: System | Plant, options?: MinimalOptions): ExplicitStateSpace {
  const model = parseSystem(system);
  const { tolerance } = parseOptions(options, { tolerance: fraction });
  const split = givenPartition(parseFields(system), model);
  return { ...exportRealization(minimalRealization(realize(model), model.dt > 0, tolerance), model.dt), ...split };
}
