// A lower bound from constant sources alone. Whatever the controller, they leave the signals where one stable loop does,
// plus that loop's response to some constant added to the controls.
import type { Assessment } from "../../analysis/limits/assess.js";
import { atSamples } from "../../analysis/limits/loop.js";
import { deviations, roomOf } from "../../analysis/limits/parse.js";
import { actuator } from "../../analysis/limits/wiring.js";
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { absolute, add, at, blocks, identity, type Matrix, product, range } from "../../linalg/matrix.js";
import { spectrum } from "../../linalg/spectrum.js";
import { transferAt } from "../../linalg/steady.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel } from "../../solvers/builder.js";
import type { Job } from "../../solvers/job.js";
import type { Brief } from "./scaled-design.js";

/** Taken off the program's optimum, for the solver's tolerances. */
const MARGIN = 3e-7;

/** A DC gain below this share of its terms is a zero that rounding has spoilt, as that from a load to its own control. */
const CANCELLED = 1e-13;

const NEAR_ONE = 1e-7;

function steadyGains({ A, B, C, D }: Realization): Matrix | null {
  const states = solve(add(identity(A.rows), A, -1), B);
  if (!states) return null;
  const [gains, terms] = [add(D, product(C, states)), add(absolute(D), product(absolute(C), absolute(states)))];
  return { ...gains, data: gains.data.map((gain, k) => (Math.abs(gain) > CANCELLED * terms.data[k] ? gain : 0)) };
}

/** The least ratio that these signals can keep to together. */
export async function steadyRatio(
  { specification, integral }: Brief,
  { connection, loop, upper }: Assessment,
  rows: readonly number[],
  job: Job,
): Promise<number> {
  const { sources, signals, controls } = specification;
  // An integrator undoes the constant, so a controller with more than it was asked for stands for no others.
  const integrators = spectrum(connection.K.A).filter(({ re, im }) => Math.hypot(re - 1, im) < NEAR_ONE);
  if (integrators.length > integral.length) return 0;
  const { plant } = loop;
  const constant = transferAt(actuator(specification, 0), 1);
  const widened = (X: Matrix, Y: Matrix): Matrix => blocks([X, product(Y, constant)]);
  const pushed = {
    ...plant,
    B1: widened(plant.B1, plant.B2),
    D11: widened(plant.D11, plant.D12),
    D21: widened(plant.D21, plant.D22),
  };
  const gains = steadyGains(atSamples({ ...loop, plant: pushed }));
  if (!(upper > 0) || !gains) return 0;

  // Each source is in units of its range, each signal in those of its room times `upper`, and each push to match.
  const lp = new LinearModel();
  const units = signals.map((signal) => upper * Math.min(roomOf(signal, 1), roomOf(signal, -1)));
  const effects = range(controls.length, sources.length).map((column) => {
    const effect = rows.map((i) => at(gains, i, column) / units[i]);
    const size = Math.max(...effect.map(Math.abs));
    return effect.map((x) => (size > 0 ? x / size : 0));
  });
  const pushes = lp.matrix("push", sources.length, controls.length);
  const ratios = rows.flatMap((i, k) =>
    [1, -1].map((side) => {
      const parts = sources.map((source, j) => {
        const { low, high } = deviations(source);
        const width = high - low || 1;
        const gain = Affine.dot(
          effects.map((effect) => effect[k]),
          pushes[j],
        ).plus((width * at(gains, i, j)) / units[i]);
        return lp.max([low, high].map((end) => gain.times((side * end) / width)));
      });
      return Affine.sum(parts).times(units[i] / (upper * roomOf(signals[i], side)));
    }),
  );
  const result = await lp.minimize(lp.max(ratios), job);
  return result.status === "optimal" ? upper * Math.max(0, result.objective - MARGIN) : 0;
}
