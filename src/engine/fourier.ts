// The kernels of assembly/response/fourier.ts, where their methods and costs are described.
import { callForMatrix, callForRecord, type Matrix, present } from "./call.js";

/** Complex matrices, one row for each. */
export type Spectrum = Readonly<Record<"re" | "im", Matrix>>;

const asRow = (angles: ArrayLike<number>): Matrix => ({
  rows: 1,
  cols: angles.length,
  data: Float64Array.from(angles),
});

export function fourier(X: Matrix, angles: ArrayLike<number>): Spectrum {
  return present(callForRecord("fourier", ["re", "im"], X, asRow(angles)));
}

export function sinusoids({ re, im }: Spectrum, angles: ArrayLike<number>, first: number, samples: number): Matrix {
  return present(callForMatrix("sinusoids", re, im, asRow(angles), first, samples));
}

export function nuclearNorms({ re, im }: Spectrum, rows: number): Float64Array {
  return present(callForMatrix("nuclearNorms", re, im, rows)).data;
}
