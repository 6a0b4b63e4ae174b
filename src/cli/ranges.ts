import { type Command, InvalidArgumentError, Option } from "commander";
import { type FixedPointFormats, type ProvedFormats, proveFormats } from "../analysis/ranges/formats.js";
import type { FilterStructure } from "../analysis/ranges/program.js";
import type { Range } from "../analysis/ranges/range.js";
import { type SignalRanges, signalRanges } from "../analysis/ranges/signal-ranges.js";
import { type Arithmetic, describeArithmetic, qName } from "../analysis/ranges/word.js";
import { invalid } from "../errors.js";
import { integerStep, proveForC } from "../io/write/c-integer.js";
import { stepFile } from "../io/write/c-step.js";
import { type Answer, answering } from "./answer.js";
import { type CommonFlags, parseNumber, subcommand } from "./common.js";
import { loadSystem } from "./load.js";
import { checkOutput, cOptions, type OutputFlags, origin, prefixOption } from "./output.js";
import { writeOutput } from "./save.js";
import { directed, table } from "./text.js";

interface RangesFlags extends CommonFlags, OutputFlags {
  input?: Range[];
  structure?: FilterStructure;
  bits?: number;
  coefficientBits?: number;
  accumulatorBits?: number;
  rounding?: Arithmetic["rounding"];
}

/** Of a longer list of signals, only the first are printed. */
const MAX_ROWS = 64;
const GROUPS = [
  ["outputs", "output"],
  ["sections", "after section"],
  ["states", "state"],
] as const;

function parseRanges(text: string, earlier: Range[] = []): Range[] {
  const ranges = text.split(",").map((part) => {
    const ends = part.split(":");
    if (ends.length !== 2) throw new InvalidArgumentError("It must be MIN:MAX, such as 0:5 or -1.5:1.5.");
    return { min: parseNumber(ends[0]), max: parseNumber(ends[1]) };
  });
  return [...earlier, ...ranges];
}

function describeRanges(ranges: SignalRanges, formats?: FixedPointFormats): string[] {
  const rows = GROUPS.flatMap(([group, label]) =>
    ranges[group].slice(0, MAX_ROWS).map(({ min, max }, k) => {
      const format = formats?.[group][k];
      return [
        `${label} ${k}`,
        directed(min, 6, -1),
        directed(max, 6, 1),
        ...(format ? [`${format.msb}`, `${format.lsb}`, qName(format)] : []),
      ];
    }),
  );
  return [
    ...table([["Signal", "min", "max", ...(formats ? ["msb", "lsb", "format"] : [])], ...rows]),
    ...(GROUPS.some(([group]) => ranges[group].length > MAX_ROWS) ? ["For the other signals, use --json."] : []),
    ...(ranges.rigorous ? [] : ["E was eliminated in floating point, which the ranges do not cover."]),
    ...(ranges.converged ? [] : ["The ranges are proved, but some may be wider than they need be."]),
  ];
}

function describeFormats({ inputs, arithmetic, outputError, coefficients, warnings }: FixedPointFormats): string[] {
  const lines = [
    "",
    `The ranges are those of exact arithmetic. The formats also hold the rounding noise, and cannot overflow.`,
    `Arithmetic: ${describeArithmetic(arithmetic)}; input in ${inputs.map(qName).join(", ")}.`,
    `Output error from rounding: at most ${outputError.map((error) => directed(error, 3, 1)).join(", ")}.`,
  ];
  if (coefficients) {
    const formats = Object.entries(coefficients.formats).map(([field, format]) => `${field} in ${qName(format)}`);
    lines.push(
      `Coefficients: ${formats.join(", ")}. The table is for the rounded ones, which --json lists.`,
      `Peak gain ${directed(coefficients.gain, 6, 1)}, against ${directed(coefficients.originalGain, 6, 1)} before rounding; ` +
        `the responses differ by at most ${directed(coefficients.deviation, 3, 1)}.`,
    );
  }
  return [...lines, ...warnings.map((warning) => `Warning: ${warning}`)];
}

function saveCode(proof: ProvedFormats, out: string, flags: OutputFlags, comment: string): string[] {
  const { prefix } = cOptions(out, flags);
  writeOutput(out, stepFile(integerStep(proof, prefix), prefix, proof.shipped.dt, comment));
  return [`Saved to ${out}.`];
}

async function run(file: string, flags: RangesFlags): Promise<Answer> {
  const { input, structure, tolerance, timeLimit, bits, coefficientBits, accumulatorBits, rounding, out } = flags;
  if (bits === undefined && (coefficientBits ?? accumulatorBits ?? rounding ?? out) !== undefined) {
    throw invalid("--coefficient-bits, --accumulator-bits, --rounding and --out need a word length: give --bits too.");
  }
  checkOutput(flags, file, ["c"]);
  const system = await loadSystem(file, flags, { statesFor: () => "the table of ranges" });
  const options = { inputRange: input?.length === 1 ? input[0] : input, structure, tolerance, timeLimit };
  if (bits === undefined) {
    const ranges = signalRanges(system, options);
    return { result: ranges, lines: describeRanges(ranges) };
  }
  const prove = out === undefined ? proveFormats : proveForC;
  const proof = prove(system, { ...options, wordLength: bits, coefficientBits, accumulatorBits, rounding });
  const { formats } = proof;
  const ranges = signalRanges(formats.coefficients?.system ?? system, options);
  return {
    result: { ...ranges, formats, converged: ranges.converged && formats.converged },
    lines: [...describeRanges(ranges, formats), ...describeFormats(formats)],
    saves: [() => (out === undefined ? [] : saveCode(proof, out, flags, origin(file, system)))],
  };
}

export function rangesCommand(): Command {
  return subcommand("ranges", "bound every output and state, and find fixed-point formats that cannot overflow", "1e-9")
    .option("--input <min:max>", "the range of the inputs, or a list with one for each (default: -1:1)", parseRanges)
    .addOption(new Option("--structure <form>", "the form of a filter (default: df2t)").choices(["df1", "df2", "df2t"]))
    .option("--bits <n>", "the word length to find formats for", parseNumber)
    .option("--coefficient-bits <n>", "round the coefficients to this length first", parseNumber)
    .option("--accumulator-bits <n>", "the accumulator's length (default: exact sums)", parseNumber)
    .addOption(
      new Option("--rounding <mode>", "how results are rounded (default: nearest)").choices(["nearest", "truncate"]),
    )
    .option("--out <file>", "save integer C code in those formats; the coefficients are then rounded too")
    .addOption(prefixOption())
    .action(answering(run));
}
