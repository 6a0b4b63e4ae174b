import { solve } from "../../engine/linalg.js";
import { PeakgainError } from "../../errors.js";
import { add, block, blocks, build, identity, product, toRows } from "../../linalg/matrix.js";
import { oneNorm } from "../../linalg/polynomial.js";
import { formatPole, leastStableFirst, spectrum } from "../../linalg/spectrum.js";
import { requireFinite } from "../../model/finite.js";
import { realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import type { System } from "../../model/types.js";
import { requireDiscrete } from "../../synthesis/fixed-structure/polynomials.js";
import { most } from "../../synthesis/superstable/margins.js";

/**
 * The peak gain of a stable discrete system whose A, B, C and D have no negative entry: the largest row sum of its gain
 * at frequency 0 (Picasso and Colaneri, proposition 1). For any other system the error is `inconclusive`.
 *
 * @example
 * positiveSystemGain({ A: [[0.5]], B: [[1, 2]], C: [[1]], dt: 1 }).gain; // => 6
 */
export function positiveSystemGain(system: System): { gain: number } {
  const model = parseSystem(system);
  requireDiscrete(model.dt, "system");
  const G = realize(model);
  const { A, B, C, D } = G;
  const negative = (["A", "B", "C", "D"] as const).find((name) => G[name].data.some((x) => x < 0));
  if (negative) {
    const message = `${negative} has a negative entry, so the impulse response may too, and its sum is only a lower bound.`;
    throw new PeakgainError("inconclusive", `${message} peakGain takes any system.`);
  }
  const states = solve(add(identity(A.rows), A, -1), blocks([build(A.rows, 1, () => 1), B]));
  if (!states || toRows(states).some(([x]) => !(x > 0))) {
    throw new PeakgainError(
      "unstable",
      `The system is unstable: it has a pole at ${formatPole(leastStableFirst(spectrum(A), true)[0])}.`,
    );
  }
  const gains = add(D, product(C, block(states, 0, 1, A.rows, B.cols)));
  return { gain: most(toRows(requireFinite(gains, "The gain")).map(oneNorm)) };
}
