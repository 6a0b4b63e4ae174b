import { type Command, Option } from "commander";
import { parseLoop } from "../analysis/sector/sector.js";
import { type SectorOptions, testLoop } from "../analysis/sector/sector-test.js";
import type { SectorVerdict } from "../analysis/sector/verdict.js";
import { invalid } from "../errors.js";
import { wideLoop } from "../model/close-loop.js";
import { fromDoubles, type States } from "../model/model.js";
import { type Answer, answering } from "./answer.js";
import { type CommonFlags, subcommand, without } from "./common.js";
import { parseNumbers, parseOneOrEach, sectorOption } from "./lists.js";
import { loadUnsampled, type Needs } from "./load.js";
import { loadLoop } from "./loop.js";
import { EXIT } from "./status.js";
import { directed, interval } from "./text.js";

type SectorFlags = CommonFlags & SectorOptions & { controller?: string };

async function loopIn(file: string, flags: SectorFlags): Promise<{ states: States; dt: number }> {
  const needs: Needs = { statesFor: () => flags.initialState && "--initial-state" };
  if (flags.controller !== undefined) {
    const { plant, given } = await loadLoop(file, flags.controller, flags, needs);
    const { dt, ...closed } = wideLoop(plant, given);
    return { states: fromDoubles(closed), dt };
  }
  const system = await loadUnsampled(file, flags, needs);
  if ("ncon" in system) throw invalid("This is a plant, whose loop from y to u is open. Give --controller FILE.");
  return parseLoop(system);
}

export function describeVerdict(
  verdict: SectorVerdict,
  { holds, initialState }: Pick<SectorOptions, "holds" | "initialState">,
): string[] {
  const { certified, gain, loopGain, reason, signalBound, locallyStable } = verdict;
  const claim =
    holds === "everywhere"
      ? "inputs of finite energy give signals of finite energy."
      : "all signals stay bounded. They need not converge.";
  const when = initialState ? "from this initial state" : "from rest, and in the limit from any state";
  return [
    certified ? `Certified: ${claim}` : `Not certified, which proves nothing. ${reason}`,
    ...(gain
      ? [`Centred loop's ${holds === "everywhere" ? "H-infinity" : "peak"} gain: ${interval(gain.lower, gain.upper)}`]
      : []),
    ...(loopGain === null ? [] : [`Loop gain, which must be below 1: at most ${directed(loopGain, 7, 1)}`]),
    ...(signalBound
      ? [`Each output, ${when}, is at most: ${signalBound.map((x) => directed(x, 7, 1)).join(", ")}`]
      : []),
    ...(locallyStable === undefined
      ? []
      : [`Linearised at the origin, the loop is ${locallyStable ? "stable" : "not stable"}.`]),
  ];
}

async function run(file: string, flags: SectorFlags): Promise<Answer> {
  const { sector, holds, offset, inputBound, initialState, slopeAtOrigin, tolerance, timeLimit } = flags;
  const { states, dt } = await loopIn(file, flags);
  const options = { sector, holds, offset, inputBound, initialState, slopeAtOrigin, tolerance, timeLimit };
  const verdict = testLoop(states, dt, options);
  return {
    result: verdict,
    lines: describeVerdict(verdict, flags),
    status: verdict.certified ? EXIT.done : EXIT.noAnswer,
  };
}

export function sectorCommand(): Command {
  const holds = new Option("--holds <where>", "whether the sector holds for large |q| only, or for all q");
  const command = subcommand(
    "sector",
    "prove that a loop with nonlinearities p = phi(q) in a sector stays bounded",
    "1e-9",
  );
  return without(command, ["--sample"], "a test of the sampled loop proves nothing about the continuous one")
    .addOption(sectorOption().makeOptionMandatory())
    .addOption(holds.choices(["asymptotically", "everywhere"]).makeOptionMandatory())
    .option("--controller <file>", "close u = K y around a plant first")
    .option("--offset <k>", "how far each p may lie outside its sector; asks for bounds on the signals", parseOneOrEach)
    .option("--input-bound <w>", "with --offset: the amplitude of the inputs after p (default: 0)", parseOneOrEach)
    .option("--initial-state <x,...>", "with --offset: where the loop starts", parseNumbers)
    .option("--slope-at-origin <slope>", "also test the loop that is linearised at the origin", parseOneOrEach)
    .action(answering(run));
}
