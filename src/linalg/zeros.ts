// Invariant zeros, by Emami-Naeini and Van Dooren's reduction of the system pencil with eliminations for rotations.
// Each entry carries the size of the terms that made it, so a rank is decided by cancellation and not by units.
import type { Realization } from "../engine/response.js";
import { faintPoles } from "./hidden-modes.js";
import { at, blocks, build, type Matrix, range, select, transpose } from "./matrix.js";
import { type Complex, spectrum } from "./spectrum.js";
import { inUnits, naturalUnits, rowPeaks } from "./state-scaling.js";

/** An entry counts as zero below this share of the terms that made it. */
const TOLERANCE = 1e-12;
/** A given entry counts as made of terms this large, relative to its row and column: 1e-16 beside 1 is a zero. */
const SURROUNDINGS = 1e-3;

/** [A B; C D] on the rows and columns that are left. A state has the same index as row and as column. */
interface Pencil {
  readonly values: Matrix;
  readonly sizes: Matrix;
  states: number[];
  inputs: number[];
  outputs: number[];
}

/** Adds `factor` times one line to another. The lines start at `from` and `to` and go on in steps of `stride`. */
function addLine(pencil: Pencil, from: number, to: number, stride: number, factor: Factor): void {
  const [values, sizes] = [pencil.values.data, pencil.sizes.data];
  const count = stride === 1 ? pencil.values.cols : pencil.values.rows;
  for (let k = 0, source = from, target = to; k < count; k++, source += stride, target += stride) {
    if (values[source] === 0) continue;
    const sum = values[target] + factor.value * values[source];
    const size = Math.max(
      sizes[target],
      Math.abs(factor.value) * sizes[source],
      factor.size * Math.abs(values[source]),
    );
    values[target] = Math.abs(sum) > TOLERANCE * size ? sum : 0;
    sizes[target] = size;
  }
}

type Factor = Readonly<Record<"value" | "size", number>>;

function ratio({ values, sizes }: Pencil, row: number, col: number, pivot: number): Factor {
  return { value: at(values, row, col) / pivot, size: at(sizes, row, col) / Math.abs(pivot) };
}

function largestEntry({ values, outputs }: Pencil, cols: number[], rows = outputs): [number, number] | undefined {
  let best: [number, number] | undefined;
  let peak = 0;
  for (const i of rows) {
    for (const j of cols) if (Math.abs(at(values, i, j)) > peak) [best, peak] = [[i, j], Math.abs(at(values, i, j))];
  }
  return best;
}

/** Changes the basis so that an output sees one state only. */
function isolate(pencil: Pencil, output: number, state: number): void {
  const { values } = pencil;
  for (const other of pencil.states) {
    if (other === state || at(values, output, other) === 0) continue;
    const factor = ratio(pencil, output, other, at(values, output, state));
    addLine(pencil, state, other, values.cols, { ...factor, value: -factor.value });
    addLine(pencil, other * values.cols, state * values.cols, 1, factor);
  }
}

/** Sets every output to zero, by solving it for an input or else for a state, whose derivative is then an output. */
function removeOutputs(pencil: Pencil, isDone: () => boolean): void {
  const { values } = pencil;
  while (!isDone()) {
    const direct = largestEntry(pencil, pencil.inputs);
    const seen = largestEntry(pencil, pencil.states, direct && [direct[0]]);
    // Isolating first also confines the large numbers that a small feedthrough brings to a single column.
    if (seen) isolate(pencil, ...seen);
    if (direct) {
      const [output, input] = direct;
      pencil.outputs = pencil.outputs.filter((row) => row !== output);
      pencil.inputs = pencil.inputs.filter((col) => col !== input);
      for (const row of [...pencil.states, ...pencil.outputs]) {
        const factor = ratio(pencil, row, input, -at(values, output, input));
        if (factor.value !== 0) addLine(pencil, output * values.cols, row * values.cols, 1, factor);
      }
    } else if (seen) {
      pencil.outputs = pencil.outputs.map((row) => (row === seen[0] ? seen[1] : row));
      pencil.states = pencil.states.filter((state) => state !== seen[1]);
    } else {
      return;
    }
  }
}

/**
 * The zeros of a pencil with no inputs. The elimination follows the pattern of the entries, but its errors grow with
 * each step; the test pole by pole has no such growth, but cannot tell a faint mode from a hidden one. Each checks the other.
 */
function unseenPoles(pencil: Pencil): Complex[] {
  const { values, states, outputs } = pencil;
  const A = select(values, states, states);
  if (states.length === 0 || outputs.length === 0) return spectrum(A);
  const faint = faintPoles(A, select(values, outputs, states), 10 * TOLERANCE);
  removeOutputs(pencil, () => false);
  const remaining = spectrum(select(values, pencil.states, pencil.states));
  const found = faint.filter(({ cancels }) => cancels || remaining.length > faint.length).map(({ pole }) => pole);
  return remaining.length > faint.length || found.length > remaining.length ? found : remaining;
}

/** The finite s at which [A - s I, B; C, D] has less than its usual rank, with their multiplicities. Any shape will do. */
export function invariantZeros(system: Realization): Complex[] {
  const { A, B, C, D } = inUnits(system, naturalUnits(system));
  const values = blocks([A, B], [C, D]);
  const [rows, cols] = [rowPeaks(values), rowPeaks(transpose(values))];
  const sizes = build(values.rows, values.cols, (i, j) =>
    Math.max(Math.abs(at(values, i, j)), at(values, i, j) && SURROUNDINGS * Math.min(rows[i], cols[j])),
  );
  values.data.set(values.data.map((x, k) => (Math.abs(x) > TOLERANCE * sizes.data[k] ? x : 0)));
  const n = A.rows;
  const pencil = { values, sizes, states: range(n), inputs: range(B.cols, n), outputs: range(C.rows, n) };
  removeOutputs(pencil, () => pencil.inputs.length === 0);
  const { states, inputs } = pencil;
  if (inputs.length === 0) return unseenPoles(pencil);
  return unseenPoles({ values: transpose(values), sizes: transpose(sizes), states, inputs: [], outputs: inputs });
}
