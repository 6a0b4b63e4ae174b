import type { Complex } from "../linalg/spectrum.js";

export type { Complex };

/** x+ = A x + B u (or its derivative, if `dt` is 0) and y = C x + D u. With no states, the sizes come from `D`. */
export interface StateSpace {
  /** From the state to its next value or its derivative. Every matrix is an array of rows. */
  A: number[][];
  /** From the inputs to the state. */
  B: number[][];
  /** From the state to the outputs. */
  C: number[][];
  /** From the inputs to the outputs; zero by default. */
  D?: number[][];
  /** Makes the first equation E x+ = A x + B u. It may be singular, if the system is causal. */
  E?: number[][];
  /** The sample time in seconds, or 0 for continuous time. */
  dt: number;
}

/** The form in which every system is returned. */
export interface ExplicitStateSpace extends Omit<StateSpace, "D" | "E"> {
  /** From the inputs to the outputs. */
  D: number[][];
}

/** Descending powers of s or z. With several inputs or outputs, `num[output][input]`; `den` may then be shared. */
export interface TransferFunction {
  /** The numerator, or one for each entry. */
  num: number[] | number[][][];
  /** The denominator, or one for each entry. */
  den: number[] | number[][][];
  /** The sample time in seconds, or 0 for continuous time. */
  dt: number;
}

/** Ascending powers of 1/z, as `lfilter`; or sections `[b0, b1, b2, a0, a1, a2]`, as `sosfilt`. `dt` defaults to 1. */
export type Filter = { b: number[]; a?: number[]; dt?: number } | { sos: number[][]; dt?: number };

/** Complex zeros and poles come in conjugate pairs. A real one may be a plain number. */
export interface ZeroPoleGain {
  /** The roots of the numerator. */
  zeros: (Complex | number)[];
  /** The roots of the denominator. */
  poles: (Complex | number)[];
  /** The factor before the ratio of the two monic polynomials. */
  gain: number;
  /** The sample time in seconds, or 0 for continuous time. */
  dt: number;
}

/** A linear system in any of the four forms. Other fields are ignored. */
export type System = StateSpace | TransferFunction | Filter | ZeroPoleGain;

/** The last `nmeas` outputs are the measurements y, the last `ncon` inputs the controls u, and u = K y. */
export interface Plant extends StateSpace {
  /** How many of the last outputs are measured. */
  nmeas: number;
  /** How many of the last inputs are controls. */
  ncon: number;
}

/** A real parameter from `min` to `max`. */
export interface Parameter {
  /** Its least value. */
  min: number;
  /** Its largest value. */
  max: number;
  /** How many signals it multiplies; 1 by default. */
  repeat?: number;
}

/** A real parameter from `min` to `max`, which times each of its matrices is added to the system's of that name. */
export type AffineParameter = Omit<Parameter, "repeat"> & Partial<Record<"A" | "B" | "C" | "D", number[][]>>;

/**
 * The first inputs w0 and outputs z0 close through w0 = diag(delta_i I) z0. If the parameters have matrices of their
 * own, there are no such inputs and outputs, and the system is A + delta_1 A_1 + ..., and so for B, C and D.
 */
export type Uncertain<T> = T & {
  /** The parameters and their ranges. */
  parameters: Parameter[] | AffineParameter[];
};
