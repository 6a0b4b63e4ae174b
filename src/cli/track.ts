import { type Command, InvalidArgumentError, Option } from "commander";
import { invalid } from "../errors.js";
import { blocks, identity, scaled, zeros } from "../linalg/matrix.js";
import { exportRealization } from "../model/convert.js";
import { realize } from "../model/model.js";
import { parseSystem } from "../model/parse.js";
import type { Filter, Plant, System } from "../model/types.js";
import type { TrackingDegrees } from "../synthesis/tracking/program.js";
import { parseCommand, synthesizeTracking, type TrackingDesign } from "../synthesis/tracking/synthesize.js";
import { type Answer, answering } from "./answer.js";
import { type CommonFlags, parseNumber, subcommand, without } from "./common.js";
import { parseNumbers } from "./lists.js";
import { loadSystem } from "./load.js";
import { checkOutput, type OutputFlags, saveController, withOutput } from "./output.js";
import { withProgress } from "./progress.js";
import { directed } from "./text.js";

interface TrackFlags extends CommonFlags, OutputFlags {
  command: Filter | "step" | "ramp";
  order?: number;
  twoDof?: boolean;
  degrees?: TrackingDegrees;
  numError?: number;
  denError?: number;
  objective?: "error" | "margin";
}

function parseCommandFlag(text: string): TrackFlags["command"] {
  if (text === "step" || text === "ramp") return text;
  const sides = text.split("/");
  if (sides.length > 2 || /^[a-z]/i.test(text)) {
    throw new InvalidArgumentError("It must be step, ramp, or coefficients such as 0,1/1,-2,1.");
  }
  const [b, a = [1]] = sides.map(parseNumbers);
  return { b, a };
}

function parseDegreesFlag(text: string): TrackingDegrees {
  const [f, g, s, ...more] = parseNumbers(text);
  if (g === undefined || more.length > 0) throw new InvalidArgumentError("It must be F,G or F,G,S, such as 2,3.");
  return { f, g, s };
}

/** The command's poles are among the controller's, and count towards its order. */
function degreesFor({ degrees, order, twoDof, command }: TrackFlags): TrackingDegrees {
  if (degrees) return degrees;
  if (order === undefined) throw invalid("Say how large the controller may be: give --order N or --degrees F,G.");
  const poles = parseCommand(command).a.length - 1;
  if (!Number.isInteger(order) || order < poles) {
    throw invalid(`--order must be a whole number of at least ${poles}, the order of the command, but it is ${order}.`);
  }
  return { f: order - poles, g: order, s: twoDof ? order : undefined };
}

function wiringOf({ controller }: TrackingDesign): string {
  return `It takes ${controller.D[0].length === 1 ? "the error r - y" : "the command r and then y"}, and gives u.`;
}

/** From the command r and the control to the error r - y, and then to the controller's inputs. */
function trackingPlant(system: System, { controller }: TrackingDesign): Plant {
  const { A, B, C, D } = realize(parseSystem(system));
  const error = [scaled(C, -1), identity(1), scaled(D, -1)];
  const nmeas = controller.D[0].length;
  const command = [zeros(1, A.rows), identity(1), zeros(1, 1)];
  const rows = nmeas === 1 ? [error, error] : [error, command, [C, zeros(1, 1), D]];
  const whole = {
    A,
    B: blocks([zeros(A.rows, 1), B]),
    C: blocks(...rows.map(([state]) => [state])),
    D: blocks(...rows.map(([, ...inputs]) => inputs)),
  };
  return { ...exportRealization(whole, controller.dt), nmeas, ncon: 1 };
}

const IN_FLOAT =
  "In float, the peak gain that is checked is the nominal plant's, from the command to the error. The bound on the peak " +
  "error is for double: rounding can move the command's poles in the controller, and leave an error that does not die out.";

function save(system: System, design: TrackingDesign, flags: TrackFlags): string[] {
  if (flags.precision !== "float") return saveController(design.controller, null, flags, wiringOf(design));
  const plant = trackingPlant(system, design);
  const lines = saveController(design.controller, plant, flags, `${wiringOf(design)} ${IN_FLOAT}`);
  if (flags.json) console.error(IN_FLOAT);
  return [IN_FLOAT, ...lines];
}

function describeTracking(design: TrackingDesign, flags: TrackFlags): string[] {
  const { controller, upper, gain, attained } = design;
  const plants = flags.numError || flags.denError ? "every plant within the errors" : "this plant";
  return [
    `Peak error: at most ${directed(upper, 7, 1)}, for ${plants}.`,
    `True peak error of the nominal plant: ${Number(gain.upper.toPrecision(7))}`,
    ...(attained ? [] : ["The optimum needs an infinite gain; this controller is near it."]),
    `Controller: order ${controller.A.length}, sample time ${controller.dt}. ${wiringOf(design)}`,
  ];
}

async function run(file: string, flags: TrackFlags): Promise<Answer> {
  const { command, numError, denError, objective } = flags;
  const degrees = degreesFor(flags);
  checkOutput(flags, file);
  const system = await loadSystem(file, flags);
  const design = await withProgress(flags, (job) =>
    synthesizeTracking(system, { ...job, command, degrees, numError, denError, objective }),
  );
  return { result: design, lines: describeTracking(design, flags), saves: [() => save(system, design, flags)] };
}

export function trackCommand(): Command {
  const description = "design a controller of a given order with the smallest peak error in following a command";
  return withOutput(without(subcommand("track", description), ["--tolerance"], "its optimum is exact"))
    .option("--command <r>", "step, ramp, or the filter b/a whose impulse response it is", parseCommandFlag, "step")
    .option("--order <n>", "the controller's order, with the command's poles", parseNumber)
    .option("--two-dof", "with --order: filter the command and the measurement apart")
    .addOption(
      new Option("--degrees <F,G[,S]>", "the degrees in w2 f u = s r - g y, for the command w1/w2")
        .argParser(parseDegreesFlag)
        .conflicts(["order", "twoDof"]),
    )
    .option("--num-error <x>", "the largest 1-norm of the error in the plant's numerator", parseNumber)
    .option("--den-error <x>", "the same for its denominator, whose first coefficient is 1", parseNumber)
    .addOption(new Option("--objective <what>", "what comes first (default: error)").choices(["error", "margin"]))
    .action(answering(run));
}
