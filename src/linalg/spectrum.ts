import { eigenvalues } from "../engine/linalg.js";
import { PeakgainError } from "../errors.js";
import { components } from "./graph.js";
import { type Matrix, select, toRows } from "./matrix.js";

/** A complex number. */
export interface Complex {
  /** The real part. */
  re: number;
  /** The imaginary part. */
  im: number;
}

/** The eigenvalues of A. Each irreducible block is solved alone, so those of a triangular matrix are exact. */
export function spectrum(A: Matrix, deadline = Infinity): Complex[] {
  return components(A).flatMap((states) => {
    const values = eigenvalues(select(A, states, states), deadline);
    if (values) return toRows(values).map(([re, im]) => ({ re, im }));
    const cause = performance.now() > deadline ? "within the time limit" : "by the QR iteration";
    throw new PeakgainError("inconclusive", `The poles could not be found ${cause}.`);
  });
}

export function modulus({ re, im }: Complex): number {
  return Math.hypot(re, im);
}

/** How far a pole lies beyond the boundary of stability. */
export function excess(pole: Complex, discrete: boolean): number {
  return discrete ? modulus(pole) - 1 : pole.re;
}

export function leastStableFirst(poles: Complex[], discrete: boolean): Complex[] {
  const size = discrete ? modulus : ({ re }: Complex): number => re;
  return [...poles].sort((a, b) => size(b) - size(a) || Math.abs(b.im) - Math.abs(a.im) || b.re - a.re || b.im - a.im);
}

export function formatPole({ re, im }: Complex): string {
  const digits = (x: number): number => Number(x.toPrecision(10));
  return im === 0 ? `${digits(re)}` : `${digits(re)} ± ${digits(Math.abs(im))}i`;
}
