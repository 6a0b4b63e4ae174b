// A Youla parameterization that holds at every value of the parameters.

import type { Realization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import {
  add,
  block,
  blocks,
  identity,
  type Matrix,
  product,
  range,
  toRows,
  transpose,
  zeros,
} from "../../linalg/matrix.js";
import { dual, fromSystemMatrix, staticGain } from "../../linalg/realization.js";
import { lowerFractional } from "../../model/close-loop.js";
import { onSignals } from "../../model/lft.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { partition } from "../../model/plant.js";
import { isSameSampleTime } from "../../model/sample-time.js";
import type { Plant, System, Uncertain } from "../../model/types.js";
import { channelSize, type ExplicitLft, exportUncertain, type LftPlant } from "../../model/uncertain.js";
import { parseOptions } from "../../options.js";
import { Job, type JobOptions, STOP_CHECKS } from "../../solvers/job.js";
import { robustGain } from "../../synthesis/quadratic/state-feedback.js";
import { blocksOf, parseCentredPlant } from "../../synthesis/robust/plant.js";
import { requireSolvable } from "../../synthesis/robust/synthesize.js";
import { requireWellPosed } from "../../synthesis/scheduled/candidates.js";
import { exportScheduled, type ScheduledController } from "../../synthesis/scheduled/controller.js";
import { closedLoop } from "../../synthesis/scheduled/loop.js";
import { requireStable } from "../youla/factors.js";

/** The options of `robustYoula`. */
export interface RobustYoulaOptions extends Omit<JobOptions, "onProgress"> {
  /** The stable parameter for which `controller` is built, from the error in y to u. Zero by default. */
  Q?: System;
}

/** The result of `robustYoula`. */
export interface RobustYoula {
  /** Stable for all the parameters, which run from -1 to 1 over the plant's ranges. The closed loop is H + U Q V. */
  H: ExplicitLft;
  /** From the output of Q to z. */
  U: ExplicitLft;
  /** From w to the input of Q. */
  V: ExplicitLft;
  /** The state feedback. */
  F: number[][];
  /** The observer gain. */
  L: number[][];
  /** The observer-based controller for Q. Its observer is the plant's model at the present parameters. */
  controller: ScheduledController;
}

async function stabilizing(plant: LftPlant, name: string, job: Job): Promise<Matrix> {
  const outcome = await robustGain(plant, { tolerance: 1, stabilityOnly: true }, job);
  if (outcome instanceof PeakgainError)
    throw new PeakgainError(outcome.code, `There is no ${name}. ${outcome.message}`);
  return outcome.F;
}

/** From (w0, y, v) to (z0, u, e): the observer with u = F x + v and the error e in y. */
function observer(plant: LftPlant, F: Matrix, L: Matrix): Realization {
  const { A, B1, B2, C1, C2, D11, D12, D21, D22 } = blocksOf(plant);
  const [n, r, ny, nu] = [A.rows, channelSize(plant.parameters), D22.rows, D22.cols];
  const u = blocks([F, zeros(nu, r + ny), identity(nu)]);
  const predicted = (C: Matrix, first: Matrix, last: Matrix, rows: number): Matrix =>
    add(
      blocks([block(C, 0, 0, rows, n), block(first, 0, 0, rows, r), zeros(rows, ny + nu)]),
      product(block(last, 0, 0, rows, nu), u),
    );
  const e = add(blocks([zeros(ny, n + r), identity(ny), zeros(ny, nu)]), predicted(C2, D21, D22, ny), -1);
  return fromSystemMatrix(
    blocks([add(predicted(A, B1, B2, n), product(L, e), -1)], [predicted(C1, D11, D12, r)], [u], [e]),
    n,
  );
}

/**
 * Fixed gains F and L with which A + B2 F and A + L C2 are stable for all the parameters, by Corollary 3.6 of Rieber 2007
 * and its dual, and the factors that they give. For constant parameters, the closed loops of all stabilising controllers
 * are H + U Q V with a stable Q, each factor taken at those parameters. A loop of this form also stays stable when they
 * change.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1, parameters: [{ min: -0.5, max: 0.5, A: [[1]] }] };
 * const { U } = await robustYoula(plant);
 * [-1, 1].map((end) => Math.abs(atParameters(U, [end]).A[0][0]) < 1); // => [true, true]
 */
export async function robustYoula(input: Uncertain<Plant>, options?: RobustYoulaOptions): Promise<RobustYoula> {
  const plant = parseCentredPlant(input);
  const { system, parameters, nmeas, ncon, dt } = plant;
  requireSolvable(plant, "hinf");
  const parseParameter = (value: unknown, name: string): Realization => {
    const model = parseSystem(value, name);
    const Q = realize(model);
    if (model.outputs !== ncon || model.inputs !== nmeas || (Q.A.rows > 0 && !isSameSampleTime(model.dt, dt))) {
      throw invalid(
        `Q must be ${ncon} by ${nmeas} with dt = ${dt}, but it is ${model.outputs} by ${model.inputs} with dt = ${model.dt}.`,
      );
    }
    requireStable(Q.A, dt, name);
    return Q;
  };
  const settings = parseOptions(options, {
    ...STOP_CHECKS,
    Q: parseParameter,
  });
  const job = new Job(settings);
  const F = await stabilizing(plant, "state feedback F", job.part(0.5));
  const L = transpose(
    await stabilizing({ ...plant, system: dual(system), nmeas: ncon, ncon: nmeas }, "observer gain L", job),
  );

  const r = channelSize(parameters);
  const { A, B1, B2, C1, C2, D11, D12, D21 } = blocksOf(plant);
  const U = {
    A: add(A, product(B2, F)),
    B: blocks([block(B1, 0, 0, A.rows, r), B2]),
    C: add(C1, product(D12, F)),
    D: blocks([block(D11, 0, 0, D11.rows, r), D12]),
  };
  const V = {
    A: add(A, product(L, C2)),
    B: add(B1, product(L, D21)),
    C: blocks([block(C1, 0, 0, r, A.rows)], [C2]),
    D: blocks([block(D11, 0, 0, r, D11.cols)], [D21]),
  };
  const generator = partition(observer(plant, F, L), nmeas, ncon);
  const [central, K] = [undefined, settings.Q].map((Q) =>
    lowerFractional(generator, Q ?? staticGain(zeros(ncon, nmeas))),
  );
  if (!central || !K)
    throw invalid("No controller has this Q: I + D22 Q.D is singular, so its gain would be infinite.");
  const loop = closedLoop(plant, { system: central, parameters, dt });
  const H = onSignals(loop.system, range(loop.system.D.rows - ncon), range(loop.system.D.cols));
  return {
    H: exportUncertain({ ...loop, system: H }),
    U: exportUncertain({ system: U, parameters, dt }),
    V: exportUncertain({ system: V, parameters, dt }),
    F: toRows(F),
    L: toRows(L),
    controller: exportScheduled({ ...requireWellPosed({ system: K, parameters, dt }), ranges: plant.ranges }),
  };
}
