// What the bounds on the head and on the tail of an uncertain impulse response share.
import { cornerSystems, cornersSuffice } from "../../analysis/robust-star/frozen.js";
import { needsMultipliers } from "../../analysis/robust-star/star-norm.js";
import { type ParameterVariation, sequenceVertices, stepsCheck } from "../../analysis/robust-star/vertices.js";
import type { Realization } from "../../engine/response.js";
import { invalid } from "../../errors.js";
import { range } from "../../linalg/matrix.js";
import { type Lft, parseUncertain, perChannel } from "../../model/uncertain.js";
import { fraction, integer, oneOf, parseOptions } from "../../options.js";
import { JOB_CHECKS, Job, type JobOptions } from "../../solvers/job.js";

export interface SplitOptions extends JobOptions {
  /** The last Markov parameter of the head: the thesis' N. */
  last: number;
  /** "constant" by default. Under any other, the number of inequalities is exponential in `last`. */
  variation?: ParameterVariation;
  /** How near, relatively, to the best bound that the inequalities give; 1e-6 by default. */
  tolerance?: number;
}

export interface Split<Kind> {
  readonly lft: Lft;
  readonly corners: Realization[];
  readonly last: number;
  readonly steps: readonly number[];
  readonly multipliers: Kind | "full" | "none";
  readonly tolerance: number;
  readonly job: Job;
}

const MAX_LAST = 200;

export function parseSplit<const Kind extends string>(system: unknown, options: unknown, kinds: Kind[]): Split<Kind> {
  const lft = parseUncertain(system);
  const lastCheck = integer(0, MAX_LAST);
  const settings = parseOptions(options, {
    last: lastCheck,
    variation: stepsCheck(lft),
    multipliers: oneOf<Split<Kind>["multipliers"]>("full", ...kinds, "none"),
    tolerance: fraction,
    ...JOB_CHECKS,
  });
  const { variation: steps = lft.parameters.map(() => 0), multipliers = "full", tolerance = 1e-6 } = settings;
  const last = lastCheck(settings.last, "last");
  if (lft.dt === 0) throw invalid("Markov parameters belong to a discrete system, but this one's dt is 0.");
  if (multipliers === "none") {
    if (steps.some((step) => step < 2)) throw invalid('multipliers: "none" needs variation: "arbitrary".');
    if (!cornersSuffice(lft)) throw needsMultipliers('multipliers: "none"');
  }
  return { lft, corners: cornerSystems(lft), last, steps, multipliers, tolerance, job: new Job(settings) };
}

/** The gains of the channel over this many times, at each vertex of the admissible sequences. */
export function channelVertices({ lft, steps }: Split<string>, times: number): number[][] {
  return sequenceVertices(lft, steps, times).map((rows) =>
    range(times).flatMap((k) => perChannel(lft.parameters, rows[k])),
  );
}
