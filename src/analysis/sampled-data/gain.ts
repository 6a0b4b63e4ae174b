import type { Realization } from "../../engine/response.js";
import { PeakgainError } from "../../errors.js";
import { blocks, exponentNear, largest, type Matrix, range, scaled, shifted } from "../../linalg/matrix.js";
import type { Partitioned } from "../../model/plant.js";
import type { Plant, System } from "../../model/types.js";
import { deadlineAfter, oneOf, parseOptions } from "../../options.js";
import { GRACE } from "../../solvers/job.js";
import { type Bounds, hasConverged, normTolerances } from "../bounds.js";
import { NORM_CHECKS, overflow } from "../peak-gain.js";
import { encloseEnergyGain, type Spatial } from "./energy.js";
import { expandInputs, expandOutputs } from "./expansion.js";
import {
  closeHeld,
  hold,
  isZero,
  type Loop,
  parseContinuousPlant,
  parseDigitalController,
  requireEnergyPlant,
  requireFilteredSamples,
  requireStable,
} from "./loop.js";
import { integralProfile, type Profile, peakProfile, piecesOf, profileScale } from "./profile.js";
import { type Maximum, maximize } from "./search.js";
import { type SampledDataInput, worstIntegralInput, worstPeakInput } from "./worst-case.js";

/** The options of `sampledDataGain`. */
export interface SampledDataGainOptions {
  /**
   * `"peak"`, the default, is from the largest |w| to the largest |z|; `"integral"` from the integral of |w| to that of
   * |z|; `"energy-to-peak"` from the root of the energy of w to the largest |z|.
   */
  norm?: "peak" | "integral" | "energy-to-peak";
  /** For `"energy-to-peak"`: whether the size of z is its largest entry, the default, or its length. */
  spatial?: "max" | "euclidean";
  /** The relative width wanted; 1e-7 by default. */
  tolerance?: number;
  /** Seconds, 60 by default, after which the bounds reached so far are returned. */
  timeLimit?: number;
}

/** The result of `sampledDataGain`. */
export interface SampledDataGain extends Bounds {
  /**
   * The seconds after a sampling instant at which z peaks or, for the integral gain, the worst impulse arrives. The
   * sample time itself stands for the moment just before the next sample.
   */
  phase: number;
  /** The output that peaks. Absent for the integral gain and the Euclidean length. */
  output?: number;
  /** For the peak gain and the integral gain: a disturbance that brings the gain about. */
  worstCase?: SampledDataInput;
}

/** Bounds for a plant in which w and z have sizes near 1, with the phase in periods. */
interface Found extends Pick<SampledDataGain, "lower" | "upper" | "phase" | "output" | "worstCase"> {
  readonly scale: number;
}

const ROUGH = 1e-2;
/** The allowances for rounding are larger here than in `peakGain`, and so is what counts as a gain of zero. */
const ZERO_SCALE = 1000;

/** The plant with w and z in units that keep squares in range. Its gains are 2^-exponent times the given one's. */
function normalized(plant: Partitioned, h: number): { plant: Partitioned; exponent: number } {
  const { B1, C1, D11, D12, D21 } = plant;
  const w = exponentNear(largest(blocks([scaled(B1, h)], [D21])));
  const z = Math.max(
    exponentNear(largest(blocks([C1, D12]))),
    isZero(D11) ? -Infinity : exponentNear(largest(D11)) - w,
  );
  const lowered = (X: Matrix, exponent: number): Matrix => ({ ...X, data: X.data.map((x) => shifted(x, -exponent)) });
  return {
    plant: {
      ...plant,
      B1: lowered(B1, w),
      D21: lowered(D21, w),
      C1: lowered(C1, z),
      D12: lowered(D12, z),
      D11: lowered(D11, w + z),
    },
    exponent: w + z,
  };
}

/** A rough search comes first. It rules out most channels cheaply, and leaves usable bounds if the time runs out. */
function maximizeProfile(profile: Profile, tolerance: number, deadline: number): Maximum {
  const search = (channels: number[], accuracy: number, known?: Maximum): Maximum =>
    maximize(
      channels.flatMap((channel) => piecesOf(profile, channel, accuracy, deadline)),
      accuracy,
      deadline,
      known,
    );
  const channels = range(profile.steady.length);
  if (tolerance >= ROUGH) return search(channels, tolerance);
  const rough: Maximum[] = [];
  for (const channel of channels) rough.push(search([channel], ROUGH, rough.at(-1)));
  const known = rough[rough.length - 1];
  const fine = search(
    channels.filter((channel) => !(rough[channel].upper < known.lower)),
    tolerance,
    known,
  );
  return { ...fine, upper: Math.min(fine.upper, Math.max(...rough.map(({ upper }) => upper))) };
}

/** The worst input takes as long again as the bounds, so it is found only on demand. */
function searchPeak(loop: Loop, tolerance: number, deadline: number): [Found, (deadline: number) => SampledDataInput] {
  const profile = peakProfile(
    loop,
    expandInputs(loop.plant, deadline + GRACE),
    expandOutputs(loop.plant, deadline + GRACE),
  );
  const worst = maximizeProfile(profile, tolerance, deadline);
  return [
    { ...worst, output: worst.channel, scale: profileScale(profile) },
    (end) => worstPeakInput(loop, profile, worst, tolerance, end + GRACE),
  ];
}

function peak(loop: Loop, tolerance: number, deadline: number): Found {
  const [found, worstInput] = searchPeak(loop, tolerance, deadline);
  return { ...found, worstCase: worstInput(deadline) };
}

function integral(loop: Loop, tolerance: number, deadline: number): Found {
  const profile = integralProfile(loop, deadline + GRACE);
  const worst = maximizeProfile(profile, tolerance, deadline);
  const worstCase = worstIntegralInput(loop, profile, worst, tolerance);
  return { ...worst, phase: 1 - worst.phase, worstCase, scale: profileScale(profile) };
}

function energyToPeak(loop: Loop, spatial: Spatial, tolerance: number, deadline: number): Found {
  const worst = encloseEnergyGain(loop, { spatial, tolerance, deadline });
  return spatial === "max" ? { ...worst, output: worst.channel } : worst;
}

function inUserUnits(found: Found, h: number, exponent: number, tolerance: number): SampledDataGain {
  const { output, worstCase } = found;
  const lower = shifted(found.lower, exponent);
  const upper = Math.max(shifted(found.upper, exponent), found.upper > 0 ? Number.MIN_VALUE : 0);
  if (!(upper < Infinity)) throw overflow();
  const reached = worstCase?.peak === undefined ? {} : { peak: shifted(worstCase.peak, exponent) };
  return {
    lower,
    upper,
    converged: hasConverged(found.lower, found.upper, normTolerances(tolerance, found.lower, ZERO_SCALE * found.scale)),
    rigorous: false,
    phase: found.phase * h,
    ...(output === undefined ? {} : { output }),
    ...(worstCase ? { worstCase: { ...worstCase, ...reached } } : {}),
  };
}

/**
 * The gain from w to z of a continuous plant under a digital controller with a zero-order hold, between the samples too.
 *
 * The sample time is the controller's `dt`, and u = K y. The formulas of Sivashankar and Khargonekar ("Induced norms
 * for sampled-data systems") and of Kim and Hagiwara (on the generalized H2 norm) are maximised over the phase by branch
 * and bound, to 1e-7 by default. The bounds cover every truncation, and allow for rounding without proof
 * (docs/sampled-data.md).
 *
 * @example
 * const A = [[-0.2, -4], [4, -0.2]];
 * const plant = { A, B: [[-1, 1], [1, 1]], C: [[1, 0], [1, 1]], D: [[1, 0], [0, 0]], dt: 0, nmeas: 1, ncon: 1 };
 * sampledDataGain(plant, { b: [0.5], dt: 2 }).upper.toFixed(4); // => "8.7239"
 */
export function sampledDataGain(plant: Plant, controller: System, options?: SampledDataGainOptions): SampledDataGain {
  const given = parseContinuousPlant(plant);
  const { K, h } = parseDigitalController(controller, given);
  const {
    norm = "peak",
    spatial = "max",
    tolerance = 1e-7,
    timeLimit = 60,
  } = parseOptions(options, {
    norm: oneOf("peak", "integral", "energy-to-peak"),
    spatial: oneOf("max", "euclidean"),
    ...NORM_CHECKS,
  });
  if (norm === "energy-to-peak") requireEnergyPlant(given);
  else requireMaxSpatial(spatial);
  if (norm === "integral") requireFilteredSamples(given, "integral gain");
  const deadline = deadlineAfter(timeLimit);
  const units = normalized(given, h);
  const loop = closeHeld(hold(units.plant, h, deadline + GRACE), K, deadline + GRACE);
  requireStable(loop);
  const found =
    norm === "energy-to-peak"
      ? energyToPeak(loop, spatial, tolerance, deadline)
      : { peak, integral }[norm](loop, tolerance, deadline);
  return inUserUnits(found, h, units.exponent, tolerance);
}

export interface HeldPeak extends Pick<Bounds, "lower" | "upper"> {
  worstInput(deadline: number): SampledDataInput;
}

/** The peak gain of `sampledDataGain`, for a caller that may never need the worst input. */
export function heldPeak(plant: Partitioned, K: Realization, h: number, tolerance: number, deadline: number): HeldPeak {
  const units = normalized(plant, h);
  const loop = closeHeld(hold(units.plant, h, deadline + GRACE), K, deadline + GRACE);
  requireStable(loop);
  const [found, worstInput] = searchPeak(loop, tolerance, deadline);
  const { lower, upper } = inUserUnits(found, h, units.exponent, tolerance);
  return {
    lower,
    upper,
    worstInput(end) {
      const input = worstInput(end);
      return { ...input, peak: shifted(input.peak ?? 0, units.exponent) };
    },
  };
}

export function requireMaxSpatial(spatial: Spatial): void {
  if (spatial !== "max")
    throw new PeakgainError("unsupported", 'spatial: "euclidean" goes with norm: "energy-to-peak" only.');
}
