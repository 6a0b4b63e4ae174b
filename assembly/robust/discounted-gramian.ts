import { create, mark, release } from "../arena";
import { wide, wideAdd, wideTranspose, wideZeros } from "../linalg/double-double";
import { addDiagonal, copy, frobenius, identity, Matrix, scaled, setBlock, stack } from "../linalg/matrix";
import { multiply, timesTranspose } from "../linalg/product";
import { Precision, wideProduct } from "../linalg/wide-product";
import { System, widen } from "../response/system";
import { SchurForm } from "../systems/decompositions";
import { lyapunovMap, solveLyapunov } from "../systems/lyapunov";

/**
 * C P C' for the P with A P A' - lambda P + B B' = 0, or in continuous time A P + P A' + lambda P + B B' = 0. It is
 * refined in double-double until a step changes it by less than `tolerance`, at about 50 n^3 flops a step. The last
 * change is stacked below the result, as an estimate of its error. Null if the equation is singular.
 */
export function discountedGramian(
  hi: System,
  lo: System | null,
  form: SchurForm,
  lambda: f64,
  discrete: bool,
  tolerance: f64,
): Matrix | null {
  const n = hi.A.rows;
  const system = widen(hi, lo);
  const moved = create<SchurForm>();
  moved.Z = form.Z;
  moved.T = discrete ? scaled(form.T, 1 / sqrt(lambda)) : addDiagonal(copy(form.T), 0.5 * lambda);
  const shift = wide(scaled(identity(n), discrete ? -lambda : lambda), null);
  if (discrete) wideAdd(shift, 1, wide(identity(n), null));
  const load = wideProduct(system.B, wideTranspose(system.B));
  const P = wideZeros(n, n);
  const residual = copy(load.hi);
  for (let pass = 0; pass <= 8; pass++) {
    const start = mark();
    const correction = solveLyapunov(moved, discrete ? scaled(residual, 1 / lambda) : residual, discrete);
    if (!correction) return null;
    wideAdd(P, 1, wide(correction, null));
    const value = wideProduct(wideProduct(system.C, P), wideTranspose(system.C)).hi;
    const change = timesTranspose(multiply(hi.C, correction), hi.C);
    if (pass === 8 || (pass > 0 && !(frobenius(change) > tolerance * frobenius(value)))) return stack(value, change);
    const mapped = wideAdd(lyapunovMap(system.A, P, discrete, Precision.Full), 1, wideProduct(shift, P));
    setBlock(residual, 0, 0, wideAdd(mapped, 1, load).hi);
    release(start);
  }
  return null;
}
