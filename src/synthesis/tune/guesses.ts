// Gains that put the loop's crossover near a random frequency, from which the presets make their starts.
import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { stateResponse } from "../../engine/systems.js";
import { at, build, type Matrix, product, range, rowVector, transpose } from "../../linalg/matrix.js";
import { rowPeaks, triangulated } from "../../linalg/state-scaling.js";
import type { TimeScales } from "./modes.js";
import { logUniform, randomSign } from "./structure.js";

/** The plant's gain from control j to measurement i is about `measurements[i] * controls[j]` at this frequency. */
export interface Crossover {
  /** In radians per second. */
  readonly frequency: number;
  readonly measurements: number[];
  readonly controls: number[];
}

export interface Crossovers {
  readonly nu: number;
  readonly ny: number;
  readonly dt: number;
  /** At the slow end of the plant's band, in its middle and at its fast end. */
  readonly band: Crossover[];
  draw(uniform: () => number): Crossover & { readonly gain: Matrix };
}

/** Directions in which the plant's gain is below this share of the largest are not inverted. */
const RIDGE = 0.02;

function dampedInverse(G: Matrix): Matrix {
  const { U, values, V } = svd(G);
  const top = values.data[0] || 1;
  const inverse = values.data.map((value) => (top * value) / (value ** 2 + (RIDGE * top) ** 2));
  return product(
    build(V.rows, V.cols, (i, k) => at(V, i, k) * inverse[k]),
    transpose(U),
  );
}

export function crossovers(movable: Realization, { slow, fast }: TimeScales, dt: number): Crossovers {
  const { system, form } = triangulated(movable, "A");
  const [ny, nu] = [movable.D.rows, movable.D.cols];
  const usable = (size: number): number => (size > 0 && size < Infinity ? size : 1);
  const probe = (rate: number): Crossover & { readonly turned: (phase: number) => Matrix } => {
    const { re, im } = stateResponse(system, form, rowVector(Float64Array.of(rate)), dt > 0, {
      absolute: 0,
      relative: 1e-3,
    });
    const sizes = build(ny, nu, (i, j) => Math.hypot(re.data[i * nu + j], im.data[i * nu + j]));
    const measurements = rowPeaks(sizes).map(usable);
    const controls = rowPeaks(build(nu, ny, (j, i) => at(sizes, i, j) / measurements[i])).map(usable);
    const turned = (phase: number): Matrix =>
      build(ny, nu, (i, j) => {
        const value = re.data[i * nu + j] * Math.cos(phase) - im.data[i * nu + j] * Math.sin(phase);
        return Number.isFinite(value) ? value / (measurements[i] * controls[j]) : 0;
      });
    return { frequency: rate / (dt || 1), measurements, controls, turned };
  };
  return {
    nu,
    ny,
    dt,
    // The middle is off centre, where an undamped pole could be.
    band: [0, 0.49, 1].map((share) => probe(slow * (fast / slow) ** share)),
    draw(uniform) {
      const { turned, ...crossover } = probe(logUniform(uniform, slow, fast));
      const level = randomSign(uniform) * logUniform(uniform, 0.05, 5);
      const entries = range(nu * ny).map(() => randomSign(uniform) * logUniform(uniform, 0.2, 1));
      const shape =
        nu * ny > 1 && uniform() < 0.5
          ? dampedInverse(turned(Math.PI * uniform() ** 2))
          : build(nu, ny, (j, i) => entries[j * ny + i]);
      const { measurements, controls } = crossover;
      return {
        ...crossover,
        gain: build(nu, ny, (j, i) => (level * at(shape, j, i)) / (measurements[i] * controls[j])),
      };
    },
  };
}
