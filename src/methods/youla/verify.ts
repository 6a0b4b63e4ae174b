import { gainOf, NORM_CHECKS, type NormOptions, type PeakGain, requestFor } from "../../analysis/peak-gain.js";
import { PeakgainError } from "../../errors.js";
import { formatPole, leastStableFirst, spectrum } from "../../linalg/spectrum.js";
import { closeLoop, lowerFractional } from "../../model/close-loop.js";
import { fromDoubles, modelOf, realize } from "../../model/model.js";
import { parseSystem } from "../../model/parse.js";
import { parsePlant } from "../../model/plant.js";
import type { ExplicitStateSpace, Plant, System } from "../../model/types.js";
import { parseOptions } from "../../options.js";

/** The result of `verifyDesign`. */
export interface VerifiedDesign extends PeakGain {
  /** From w to z, with the plant's states and then the controller's. */
  closedLoop: ExplicitStateSpace;
}

/**
 * The check that every design of this library passes: it connects u = K y to the plant as given, D22 included, proves
 * that every mode of the loop decays, hidden ones too, and bounds the peak gain from w to z. Throws `unstable` if the
 * controller does not stabilise the plant.
 *
 * The loop is formed in double-double, and `tolerance` is that of `peakGain`. The last rounding of that loop is not
 * accounted for, so `rigorous` is false.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 };
 * verifyDesign(plant, { b: [-1.5] }).upper.toFixed(6); // => "2.000000"
 */
export function verifyDesign(plant: Plant, controller: System, options?: NormOptions): VerifiedDesign {
  const closedLoop = closeLoop(plant, controller);
  const request = requestFor(parseOptions(options, NORM_CHECKS));
  const { dt } = closedLoop;
  const loop = lowerFractional(parsePlant(plant), realize(parseSystem(controller))) ?? realize(parseSystem(closedLoop));
  try {
    return { ...gainOf(modelOf(fromDoubles(loop), dt), request), rigorous: false, closedLoop };
  } catch (cause) {
    if (!(cause instanceof PeakgainError && cause.code === "unstable")) throw cause;
    const pole = formatPole(leastStableFirst(spectrum(loop.A), dt > 0)[0]);
    const message = `The controller does not stabilise the plant: under u = K y the loop has a pole at about ${pole}.`;
    throw new PeakgainError("unstable", message, { cause });
  }
}
