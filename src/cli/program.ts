// The command with all its subcommands.
import { Command } from "commander";
import { bullwhipCommand } from "./bullwhip.js";
import { checkCommand } from "./check.js";
import { convertCommand } from "./convert.js";
import { limitsCommand } from "./limits.js";
import { normCommand } from "./norm.js";
import { rangesCommand } from "./ranges.js";
import { robustCommand } from "./robust.js";
import { sectorCommand } from "./sector.js";
import { synthCommand } from "./synth.js";
import { trackCommand } from "./track.js";
import { tuneCommand } from "./tune.js";

const STATUSES = `
Exit status: 0 done; 1 no answer exists or was found; 2 bad usage or file;
3 valid bounds, but wider than asked.`;

export function program(version: string): Command {
  const root = new Command("peakgain")
    .description("How large can the output of a linear system get, and which controller makes that smallest?")
    .version(version)
    .addHelpText("afterAll", STATUSES)
    .exitOverride();
  for (const command of [
    normCommand(),
    limitsCommand(),
    checkCommand(),
    rangesCommand(),
    synthCommand(),
    trackCommand(),
    robustCommand(),
    bullwhipCommand(),
    tuneCommand(),
    sectorCommand(),
    convertCommand(),
  ])
    root.addCommand(command.copyInheritedSettings(root));
  return root;
}
