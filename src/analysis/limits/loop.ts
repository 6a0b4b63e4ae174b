// The loop of a specification with a controller in it.
import type { Realization, WideRealization } from "../../engine/response.js";
import { invalid, PeakgainError } from "../../errors.js";
import { at, blocks, build, type Matrix, product, range, scaled, withRows, zeros } from "../../linalg/matrix.js";
import { inSeries, staticGain } from "../../linalg/realization.js";
import { type Complex, excess, formatPole, leastStableFirst, spectrum } from "../../linalg/spectrum.js";
import { lowerFractional } from "../../model/close-loop.js";
import { discretize } from "../../model/discretize.js";
import { exportPlant, type Partitioned, parsePlant, partition } from "../../model/plant.js";
import { extentOf, type Specification } from "./parse.js";
import { actuator, type Wiring, wire } from "./wiring.js";

export interface LimitsLoop extends Wiring {
  /** The controller with its `actuator`, and its sample time. */
  readonly K: Realization;
  readonly dt: number;
  /** Whether the plant is continuous, with its controls held between the samples. */
  readonly isHeld: boolean;
}

/** How a controller is connected. A `dt` of 0 makes it continuous. */
export interface Connection {
  readonly K: Realization;
  readonly dt: number;
  readonly delay: number;
}

/** An analogue loop is looked at in periods of this share of its slowest time constant. */
const PERIOD_SHARE = 0.25;

export function closed(plant: Partitioned, K: Realization): WideRealization {
  const loop = lowerFractional(plant, K);
  if (loop) return loop;
  throw invalid(
    "The loop is not well posed: the controller and the plant both pass their inputs straight on, with a loop gain of 1.",
  );
}

/** From the sources to the signals at the samples. */
export function atSamples({ plant, K, dt, isHeld }: LimitsLoop): WideRealization {
  return closed(isHeld ? parsePlant(discretize(exportPlant(plant, 0), dt)) : plant, K);
}

function digitalLoop(specification: Specification, { K, dt, delay }: Connection): LimitsLoop {
  const isHeld = specification.dt === 0;
  return { ...wire(specification, dt), K: inSeries(K, actuator(specification, delay)), dt, isHeld };
}

/** With the controls themselves in the rows of their rates. */
function analogueLoop(specification: Specification, K: Realization): Wiring & { loop: Realization } {
  const signals = specification.signals.map((signal) =>
    signal.kind === "rate" ? { ...signal, kind: "control" as const } : signal,
  );
  const wiring = wire({ ...specification, signals }, 1);
  return { ...wiring, loop: closed(wiring.plant, K) };
}

/** The least stable pole of the loop, if it has any. */
function slowestPole(specification: Specification, connection: Connection): Complex | undefined {
  const isDigital = connection.dt > 0;
  const { A } = isDigital
    ? atSamples(digitalLoop(specification, connection))
    : analogueLoop(specification, connection.K).loop;
  return leastStableFirst(spectrum(A), isDigital)[0];
}

export function unstableLoop(specification: Specification, connection: Connection): PeakgainError {
  const { K, dt } = connection;
  const pole = slowestPole(specification, connection);
  const negated = { ...K, C: scaled(K.C, -1), D: scaled(K.D, -1) };
  const isWellPosed = lowerFractional(wire(specification, 1).plant, inSeries(negated, actuator(specification, 0)));
  const other = isWellPosed && slowestPole(specification, { ...connection, K: negated });
  const hint =
    other && excess(other, dt > 0) < -1e-12
      ? " With the opposite sign it is stable. The controller is connected as u = K y, or as u = -K y with sign: -1 (--negative-feedback)."
      : "";
  const region = dt > 0 ? "inside the unit circle" : "left of the imaginary axis";
  return new PeakgainError(
    "unstable",
    `The loop is unstable, so no limit holds: its pole at about ${pole && formatPole(pole)} is not ${region}.${hint}`,
  );
}

/** A loop with no sampler, as a continuous plant whose digital controller does nothing. */
function withIdleSampler(specification: Specification, connection: Connection): LimitsLoop {
  const { signals, sources } = specification;
  const { loop, ...wiring } = analogueLoop(specification, connection.K);
  const [{ A, B }, slowest] = [loop, slowestPole(specification, connection)];
  if (slowest && slowest.re >= 0) throw unstableLoop(specification, connection);
  for (const [i, { kind, name }] of signals.entries()) {
    const jump = range(sources.length).find((j) => at(loop.D, i, j) * extentOf(sources[j]).size !== 0);
    if (kind !== "rate" || jump === undefined) continue;
    throw new PeakgainError(
      "unsupported",
      `There is no bound on ${name}: the continuous controller passes ${sources[jump].name} straight to the control. Give that a filter, or sample the controller.`,
    );
  }
  const rates = (X: Matrix, slopes: Matrix): Matrix =>
    build(X.rows, X.cols, (i, j) => at(signals[i].kind === "rate" ? slopes : X, i, j));
  const [C, D] = [rates(loop.C, product(loop.C, A)), rates(loop.D, product(loop.C, B))];
  const idle = (X: Matrix): Matrix => blocks([X, zeros(X.rows, 1)]);
  return {
    ...wiring,
    plant: partition({ A, B: idle(B), C: withRows(C, C.rows + 1), D: withRows(idle(D), D.rows + 1) }, 1, 1),
    initial: withRows(wiring.initial, A.rows),
    K: staticGain(zeros(1, 1)),
    dt: slowest ? PERIOD_SHARE / -slowest.re : 1,
    isHeld: true,
  };
}

export function connect(specification: Specification, connection: Connection): LimitsLoop {
  return connection.dt > 0 ? digitalLoop(specification, connection) : withIdleSampler(specification, connection);
}
