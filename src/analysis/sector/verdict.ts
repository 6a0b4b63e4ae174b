// The two small-gain tests on the centred loop.
import { build, diagonal, type Matrix, product, range, transpose } from "../../linalg/matrix.js";
import { exactRows } from "../../linalg/rational-matrix.js";
import type { States } from "../../model/model.js";
import type { Bounds } from "../bounds.js";
import type { Settings } from "../norms/settings.js";
import { ifStable, loopEnergyGain, loopPeakGain } from "./loop-norm.js";
import { combined, type Disc, picking, type SectorHolds, withSlope } from "./sector.js";
import { type Excitation, signalBounds } from "./signal-bound.js";
import { roundedUp, spectralBound } from "./small-gain.js";

/** The result of `sectorTest`. */
export interface SectorVerdict {
  /** True proves that all signals stay bounded, or for `"everywhere"` that they have finite energy. False proves nothing. */
  certified: boolean;
  /** The peak gain, or the H-infinity norm, from p to q with the sector's centre closed. Null if that loop is unstable. */
  gain: Bounds | null;
  /** What has to be below 1. It is at most the largest radius times the gain. */
  loopGain: number | null;
  /** Why it is not certified. */
  reason?: string;
  /** For each output, q first, a bound on its absolute value. */
  signalBound?: number[];
  /** Whether the loop that is linearised at the origin is stable. */
  locallyStable?: boolean;
}

/** From p to q, with each of them times its scale. */
export function nonlinearChannel(system: States, scales: number[]): States {
  const side = (size: number): Matrix => product(diagonal(scales), picking(scales.length, size));
  return combined(system, exactRows(side(system.D.rows)), exactRows(transpose(side(system.D.cols))));
}

type Finding = Pick<SectorVerdict, "signalBound"> & { gain: Bounds; loopGain: number };

function circleTest(centred: States, dt: number, radius: number[], settings: Settings): Finding {
  const norm = (scales: number[]): Bounds => loopEnergyGain(nonlinearChannel(centred, scales), dt, settings);
  const gain = norm(radius.map(() => 1));
  const widest = roundedUp(Math.max(...radius) * gain.upper, 1);
  if (radius.every((r) => r === radius[0])) return { gain, loopGain: widest };
  return { gain, loopGain: Math.min(widest, norm(radius.map((r) => roundedUp(Math.sqrt(r), 1))).upper) };
}

function peakTest(centred: States, dt: number, radius: number[], settings: Settings, excitation?: Excitation): Finding {
  const { entries, ...gain } = loopPeakGain(nonlinearChannel(centred, range(radius.length).fill(1)), dt, settings);
  const loopGain = spectralBound(
    build(radius.length, radius.length, (i, j) => roundedUp(entries.upper[i][j] * radius[j], 1)),
  );
  if (!excitation || !(loopGain < 1)) return { gain, loopGain };
  const isWhole = centred.D.data.length === radius.length ** 2;
  const all = isWhole ? entries : loopPeakGain(centred, dt, settings).entries;
  return { gain, loopGain, signalBound: signalBounds(centred, dt, all.upper, radius, excitation, settings) };
}

export function sectorVerdict(
  system: States,
  dt: number,
  { centre, radius }: Disc,
  holds: SectorHolds,
  settings: Settings,
  excitation?: Excitation,
): SectorVerdict {
  const test = holds === "everywhere" ? circleTest : peakTest;
  const found = ifStable(withSlope(system, diagonal(centre)), dt, (loop) =>
    test(loop, dt, radius, settings, excitation),
  );
  if (typeof found === "string")
    return { certified: false, gain: null, loopGain: null, reason: `The loop with the sector's centre ${found}` };
  if (found.loopGain < 1) return { certified: true, ...found };
  const reason = "The loop gain is not below 1: the sector is too wide for this test.";
  return { certified: false, ...found, loopGain: found.loopGain < Infinity ? found.loopGain : null, reason };
}
