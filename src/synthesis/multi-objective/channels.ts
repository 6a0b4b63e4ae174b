// Units for each z and w. Terms may be in any units, and the factors would lose a small channel beside a large one.
import { at, build, exponentNear, type Matrix, powerOfTwo, range, transpose } from "../../linalg/matrix.js";
import type { Complex } from "../../linalg/spectrum.js";
import { type Partitioned, partition, unpartitioned } from "../../model/plant.js";
import { withGains } from "../diagonal-gains.js";
import { channelEnergies } from "../plant-scaling.js";
import { isDemanded } from "../terms.js";
import type { Specification } from "./specification.js";

export interface Channels {
  /** The plant in these units. The channels that nothing is asked of are zero. */
  readonly plant: Partitioned;
  /** About the size of the open loop, in the user's units, at each place of the closed loop, row by row. */
  readonly sizes: readonly number[];
  /** The user's z is `outputs` times the z here, and the w here is `inputs` times the user's. */
  readonly outputs: readonly number[];
  readonly inputs: readonly number[];
}

const PASSES = 20;

const mean = (values: number[]): number => values.reduce((sum, x) => sum + x, 0) / (values.length || 1);

/** Logarithms of the rows' and columns' units: by means, which undo any units, and then by peaks, which ignore noise. */
function levels(logarithms: Matrix): [number[], number[]] {
  const flipped = transpose(logarithms);
  const excesses = (X: Matrix, i: number, own: number, others: number[]): number[] =>
    others.map((other, j) => at(X, i, j) - own - other).filter(Number.isFinite);
  const halfPeak = (values: number[]): number => (values.length > 0 ? Math.max(...values) / 2 : 0);
  let [rows, cols] = [range(logarithms.rows).fill(0), range(logarithms.cols).fill(0)];
  for (let pass = 0; pass < PASSES; pass++) {
    rows = rows.map((_, i) => mean(excesses(logarithms, i, 0, cols)));
    cols = cols.map((_, j) => mean(excesses(flipped, j, 0, rows)));
  }
  for (let pass = 0; pass < PASSES; pass++) {
    [rows, cols] = [
      rows.map((own, i) => own + halfPeak(excesses(logarithms, i, own, cols))),
      cols.map((own, j) => own + halfPeak(excesses(flipped, j, own, rows))),
    ];
  }
  return [rows, cols];
}

export function channelsOf(plant: Partitioned, poles: readonly Complex[], specification: Specification): Channels {
  const { rows: nz, cols: nw } = plant.D11;
  const terms = specification.terms.filter(isDemanded);
  const z = new Set([...terms.flatMap(({ outputs }) => outputs), ...specification.templates.map((t) => t.output)]);
  const w = new Set([...terms.flatMap(({ inputs }) => inputs), ...specification.templates.map((t) => t.input)]);
  const energies = channelEnergies(plant, poles);
  const [rows, cols] = levels(
    build(energies.rows, energies.cols, (i, j) =>
      (i >= nz || z.has(i)) && (j >= nw || w.has(j)) ? Math.log(at(energies, i, j)) / 2 : -Infinity,
    ),
  );
  // Only the ratios change, so that the closed loop stays about as large as the user's.
  const unitsOf = (logarithms: number[], used: Set<number>): number[] => {
    const centre = mean([...used].map((k) => logarithms[k]));
    return logarithms.map((x, k) => (used.has(k) ? powerOfTwo(exponentNear(Math.exp(x - centre))) : 0));
  };
  const [outputs, inputs] = [unitsOf(rows.slice(0, nz), z), unitsOf(cols.slice(0, nw), w)];
  const [left, right] = [outputs, inputs].map((units) => units.map((unit) => unit && 1 / unit));
  return {
    plant: { ...plant, ...partition(withGains(unpartitioned(plant), right, left), plant.D22.rows, plant.D22.cols) },
    sizes: range(nz).flatMap((i) => range(nw).map((j) => Math.exp(rows[i] + cols[j]))),
    outputs,
    inputs,
  };
}
