// The kernels of assembly/response/fourier.ts, where their methods and costs are described.
import { asRow, callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";

/** Complex matrices, one row for each. */
export type Spectrum = Readonly<Record<"re" | "im", Matrix>>;

export function fourier(X: Matrix, angles: ArrayLike<number>): Spectrum {
  return present(callForRecord(DESIGN, "fourier", ["re", "im"], X, asRow(angles)));
}

/** On an even grid from 0 to pi, both included, with at least this many intervals. */
export function fourierOnGrid(X: Matrix, intervals: number): Spectrum {
  return present(
    callForRecord(DESIGN, "fourierOnGrid", ["re", "im"], X, 2 ** Math.ceil(Math.log2(Math.max(1, intervals)))),
  );
}

export function sinusoids({ re, im }: Spectrum, angles: ArrayLike<number>, first: number, samples: number): Matrix {
  return present(callForMatrix(DESIGN, "sinusoids", re, im, asRow(angles), first, samples));
}

export function nuclearNorms({ re, im }: Spectrum, rows: number): Float64Array {
  return present(callForMatrix(DESIGN, "nuclearNorms", re, im, rows)).data;
}
