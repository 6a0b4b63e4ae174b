import type { Complex } from "../linalg/spectrum.js";

export type { Complex };

/** x+ = A x + B u (or its derivative, if `dt` is 0) and y = C x + D u. With no states, the sizes come from `D`. */
export interface StateSpace {
  A: number[][];
  B: number[][];
  C: number[][];
  D?: number[][];
  /** Makes the first equation E x+ = A x + B u. It may be singular, if the system is causal. */
  E?: number[][];
  /** The sample time in seconds, or 0 for continuous time. */
  dt: number;
}

/** The form in which every system is returned. */
export type ExplicitStateSpace = Omit<StateSpace, "D" | "E"> & { D: number[][] };

/** Descending powers of s or z. With several inputs or outputs, `num[output][input]`; `den` may then be shared. */
export interface TransferFunction {
  num: number[] | number[][][];
  den: number[] | number[][][];
  dt: number;
}

/** Ascending powers of 1/z, as `lfilter`; or sections `[b0, b1, b2, a0, a1, a2]`, as `sosfilt`. `dt` defaults to 1. */
export type Filter = { b: number[]; a?: number[]; dt?: number } | { sos: number[][]; dt?: number };

/** Complex zeros and poles come in conjugate pairs. A real one may be a plain number. */
export interface ZeroPoleGain {
  zeros: (Complex | number)[];
  poles: (Complex | number)[];
  gain: number;
  dt: number;
}

export type System = StateSpace | TransferFunction | Filter | ZeroPoleGain;

/** The last `nmeas` outputs are the measurements y, the last `ncon` inputs the controls u, and u = K y. */
export type Plant = StateSpace & { nmeas: number; ncon: number };
