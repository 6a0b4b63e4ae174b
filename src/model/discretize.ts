import { solve } from "../engine/linalg.js";
import { holdTransition, type Realization } from "../engine/response.js";
import { invalid } from "../errors.js";
import { add, block, identity, product, scaled } from "../linalg/matrix.js";
import { oneOf, parseOptions, positive } from "../options.js";
import { exportRealization } from "./convert.js";
import { requireFinite } from "./finite.js";
import { realize } from "./model.js";
import { parseFields, parseSystem } from "./parse.js";
import { givenPartition } from "./plant.js";
import type { ExplicitStateSpace, Plant, System } from "./types.js";

/** The options of `discretize`. */
export interface DiscretizeOptions {
  /** "zoh", the default, is exact for inputs that are held between samples. */
  method?: "zoh" | "tustin" | "euler";
}

function zoh({ A, B, C, D }: Realization, dt: number): Realization {
  const transition = requireFinite(holdTransition(A, B, dt), "The sampled system");
  return { A: block(transition, 0, 0, A.rows, A.rows), B: block(transition, 0, A.rows, A.rows, B.cols), C, D };
}

function tustin({ A, B, C, D }: Realization, dt: number): Realization {
  const I = identity(A.rows);
  const inverse = solve(add(I, A, -dt / 2), I);
  if (!inverse) throw invalid(`Tustin's method maps the pole at 2 / dt = ${2 / dt} to infinity. Choose another dt.`);
  const input = scaled(product(inverse, B), dt);
  return { A: add(I, product(inverse, A), dt), B: input, C: product(C, inverse), D: add(D, product(C, input), 0.5) };
}

function euler({ A, B, C, D }: Realization, dt: number): Realization {
  return { A: add(identity(A.rows), A, dt), B: scaled(B, dt), C, D };
}

/**
 * A continuous system sampled every `dt` seconds. A plant stays a plant.
 *
 * @example
 * discretize({ num: [1], den: [1, 0], dt: 0 }, 0.5).B; // => [[0.5]]
 */
export function discretize(plant: Plant, dt: number, options?: DiscretizeOptions): ExplicitStateSpace & Plant;
export function discretize(system: System, dt: number, options?: DiscretizeOptions): ExplicitStateSpace;
export function discretize(system: System | Plant, dt: number, options?: DiscretizeOptions): ExplicitStateSpace {
  const fields = parseFields(system);
  const model = parseSystem(fields);
  positive(dt, "The sample time dt");
  const { method = "zoh" } = parseOptions(options, { method: oneOf("zoh", "tustin", "euler") });
  if (model.dt > 0) throw invalid(`The system is discrete already: its dt is ${model.dt}.`);
  const split = givenPartition(fields, model);
  return { ...exportRealization({ zoh, tustin, euler }[method](realize(model), dt), dt), ...split };
}
