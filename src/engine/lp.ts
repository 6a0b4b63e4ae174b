// The kernels of assembly/lp, where their methods, costs and limits are described.
import { callForRecord, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";
import { fieldsOf, type Realization } from "./response.js";

export interface SparseColumns {
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

export function toeplitzProgram(
  markov: Matrix,
  width: number,
  outputs: number,
  taps: number,
  samples: number,
): SparseColumns {
  const fields = ["starts", "indices", "values"] as const;
  const { starts, indices, values } = present(
    callForRecord(DESIGN, "toeplitzProgram", fields, markov, width, outputs, taps, samples),
  );
  const columns = taps * width + (2 * samples * markov.cols) / width + 1;
  return {
    starts: new Int32Array(starts.data.buffer, 0, columns + 1),
    indices: new Int32Array(indices.data.buffer, 0, values.data.length),
    values: values.data,
  };
}

const NORMAL_FIELDS = ["dynamics", "readout", "Z"] as const;
export type InputNormal = Record<(typeof NORMAL_FIELDS)[number], Matrix>;

export function inputNormal(T: Realization, reached: Matrix, observed: Matrix): InputNormal {
  return present(callForRecord(DESIGN, "inputNormal", NORMAL_FIELDS, fieldsOf(T), reached, observed));
}

export interface InteriorSettings {
  readonly taps: number;
  readonly outputs: number;
  readonly gap: number;
  readonly tailWeight: number;
  readonly ridge: number;
  readonly correctors: number;
  readonly pause: number;
}

const POINT_FIELDS = ["q", "primal", "dual", "facts", "pull"] as const;
export type Point = Record<(typeof POINT_FIELDS)[number], Matrix> & { readonly ended: boolean };

export function interiorPoint(
  T: InputNormal,
  H: Matrix,
  reserves: Matrix,
  resume: Point | null,
  settings: InteriorSettings,
): Point {
  const packed = new Float64Array([
    settings.taps,
    settings.outputs,
    settings.gap,
    settings.tailWeight,
    settings.ridge,
    settings.correctors,
    settings.pause,
  ]);
  const start = resume && POINT_FIELDS.map((field) => resume[field]);
  const system = NORMAL_FIELDS.map((field) => T[field]);
  const point = present(callForRecord(DESIGN, "interiorPoint", POINT_FIELDS, system, H, reserves, start, packed));
  return Object.assign(point, { ended: point.facts.data[2] !== 0 });
}

export function projectTaps(
  q: Matrix,
  inputs: number,
  negligible: number,
  most: number,
  deadline: number,
): Record<"A" | "B" | "C" | "R", Matrix> {
  return present(callForRecord(DESIGN, "projectTaps", ["A", "B", "C", "R"], q, inputs, negligible, most, deadline));
}
