// What `peakgain norm --all` adds to the peak gain.

import type { Bounds } from "../analysis/bounds.js";
import { h2Of, passesImpulses } from "../analysis/norms/h2.js";
import { type HinfNorm, hinfOf } from "../analysis/norms/hinf.js";
import { inTime, parseSettings, type Settings } from "../analysis/norms/settings.js";
import type { Model } from "../model/model.js";
import type { CommonFlags } from "./common.js";
import { interval } from "./text.js";

export interface OtherNorms {
  /** Null where it is infinite. */
  h2: Bounds | null;
  hinf: HinfNorm;
}

/** Each norm has the whole time limit. */
export function otherNorms(model: Model, { tolerance, timeLimit }: CommonFlags): OtherNorms {
  const measured = <T>(norm: (model: Model, settings: Settings) => T): T => {
    const settings = parseSettings({ tolerance, timeLimit });
    return inTime(settings, () => norm(model, settings));
  };
  return { h2: passesImpulses(model) ? null : measured(h2Of), hinf: measured(hinfOf) };
}

export function describeOtherNorms({ h2, hinf }: OtherNorms): string[] {
  const bounds = ({ lower, upper, converged }: Bounds): string =>
    interval(lower, upper) + (converged ? "" : " (wider than asked)");
  const peak = hinf.frequency === null ? "infinite frequency" : `${Number(hinf.frequency.toPrecision(7))} rad/s`;
  return [
    `H2 norm: ${h2 ? bounds(h2) : "infinite, because the system is continuous and D is not zero"}`,
    `H-infinity norm: ${bounds(hinf)}, at ${peak}`,
  ];
}
