// The generalized plant of a specification, in the user's units.
import type { Realization } from "../../engine/response.js";
import { spread } from "../../linalg/graph.js";
import { at, blocks, build, identity, type Matrix, range, select } from "../../linalg/matrix.js";
import { inSeries, onStates, sideBySide, staticGain } from "../../linalg/realization.js";
import { type Partitioned, partition, unpartitioned } from "../../model/plant.js";
import type { Specification } from "./parse.js";

export interface Wiring {
  /**
   * From the sources to the signals. Its controls are the user's, and then the step since the last sample of each one
   * with a rate limit, which `actuator` supplies.
   */
  readonly plant: Partitioned;
  /** A column for each state that need not start at zero, with its half-width. */
  readonly initial: Matrix;
  /** The user's number of the state in each of those columns. */
  readonly started: number[];
  /** The user's states that no signal and no measurement depends on. They are left out, and may drift. */
  readonly unseen: number[];
}

export function through(count: number): Realization {
  return staticGain(identity(count));
}

/** The plant with one system in front of its disturbances, and one in front of its controls. Their states come first. */
export function preceded(plant: Partitioned, disturbances: Realization, controls: Realization): Partitioned {
  return partition(inSeries(sideBySide(disturbances, controls), unpartitioned(plant)), plant.D22.rows, controls.D.cols);
}

export function withOutputs(plant: Partitioned, rows: readonly number[], factors?: readonly number[]): Partitioned {
  const picked = (X: Matrix): Matrix => build(rows.length, X.cols, (i, j) => at(X, rows[i], j) * (factors?.[i] ?? 1));
  return { ...plant, C1: picked(plant.C1), D11: picked(plant.D11), D12: picked(plant.D12) };
}

export function withInputsScaled(plant: Partitioned, factors: readonly number[]): Partitioned {
  const scaled = (X: Matrix): Matrix => build(X.rows, X.cols, (i, j) => at(X, i, j) * factors[j]);
  return { ...plant, B1: scaled(plant.B1), D11: scaled(plant.D11), D21: scaled(plant.D21) };
}

function ratedControls({ signals }: Specification): number[] {
  return signals.flatMap(({ kind, index }) => (kind === "rate" ? index : []));
}

/** From the controller's outputs to the controls of `Wiring.plant`. All its coefficients are 0, 1 or -1. */
export function actuator(specification: Specification, delay: number): Realization {
  const count = specification.controls.length;
  const rated = ratedControls(specification);
  const n = delay * count;
  const late = {
    A: build(n, n, (i, j) => Number(i === j + count)),
    B: build(n, count, (i, j) => Number(i === j)),
    C: build(count, n, (i, j) => Number(j === n - count + i)),
    D: build(count, count, (i, j) => Number(delay === 0 && i === j)),
  };
  const picked = select(identity(count), rated, range(count));
  return inSeries(late, {
    A: build(rated.length, rated.length, () => 0),
    B: picked,
    C: build(count + rated.length, rated.length, (i, j) => (i === count + j ? -1 : 0)),
    D: blocks([identity(count)], [picked]),
  });
}

/** Each signal and then each input of the controller, from the plant's outputs, the sources and the controls. */
function readings(specification: Specification, dt: number): Matrix {
  const { system, sources, signals, controls, measurements } = specification;
  const rated = ratedControls(specification);
  const [first, width] = [system.D.rows, system.D.rows + sources.length + controls.length + rated.length];
  const single = (column: number, value = 1): number[] => range(width).map((j) => (j === column ? value : 0));
  const output = (index: number, isError: boolean, measurement = -1): number[] => {
    const row = single(index);
    for (const [j, { place, index: where }] of sources.entries()) {
      if (place === "noise" ? where === measurement : place === "output" && where === index) row[first + j] = 1;
      if (place === "reference" && where === index && isError) row[first + j] = -1;
    }
    return row;
  };
  const rows = [
    ...signals.map(({ kind, index, absolute }) => {
      if (kind === "output") return output(index, !absolute);
      const column = first + sources.length;
      return kind === "control"
        ? single(column + index)
        : single(column + controls.length + rated.indexOf(index), 1 / dt);
    }),
    ...measurements.map((measurement, k) => output(measurement.output, true, k)),
    ...sources.flatMap(({ measured }, j) => (measured ? [single(first + j)] : [])),
  ];
  return build(rows.length, width, (i, j) => rows[i][j]);
}

/** `dt` is the controller's sample time. Apart from the filters and 1 / dt, no coefficient is rounded. */
export function wire(specification: Specification, dt: number): Wiring {
  const { system, sources, signals, controls, initial } = specification;
  const commands = controls.length + ratedControls(specification).length;
  const width = sources.length + commands;
  const drives = build(system.D.cols, width, (input, j) =>
    Number(
      j < sources.length
        ? sources[j].place === "input" && sources[j].index === input
        : controls[j - sources.length]?.input === input,
    ),
  );
  const filters = sideBySide(...sources.map(({ filter }) => filter ?? through(1)), through(commands));
  const whole = [
    staticGain(blocks([drives], [identity(width)])),
    sideBySide(system, through(width)),
    staticGain(readings(specification, dt)),
  ].reduce(inSeries, filters);

  const states = range(whole.A.rows);
  const read = Uint8Array.from(states, (k) => Number(range(whole.C.rows).some((i) => at(whole.C, i, k) !== 0)));
  const seen = spread(whole.A, read, true);
  const kept = states.filter((k) => seen[k]);
  const offset = filters.A.rows;
  const started = range(initial.length).filter((k) => initial[k] > 0 && seen[offset + k]);
  return {
    plant: partition(onStates(whole, kept), whole.D.rows - signals.length, commands),
    initial: build(kept.length, started.length, (i, j) => (kept[i] === offset + started[j] ? initial[started[j]] : 0)),
    started,
    unseen: range(system.A.rows).filter((k) => !seen[offset + k]),
  };
}
