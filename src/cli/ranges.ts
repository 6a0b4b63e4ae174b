import { type Command, InvalidArgumentError, Option } from "commander";
import type { Structure } from "../analysis/ranges/cascade-datapath.js";
import { type FixedPointFormats, fixedPointFormats } from "../analysis/ranges/formats.js";
import type { Range } from "../analysis/ranges/range.js";
import { type SignalRanges, signalRanges } from "../analysis/ranges/signal-ranges.js";
import type { Arithmetic, Format } from "../analysis/ranges/word.js";
import { invalid } from "../errors.js";
import { type CommonFlags, loadSystem, parseNumber, report, subcommand } from "./common.js";
import { directed, table } from "./text.js";

interface RangesFlags extends CommonFlags {
  input?: Range[];
  structure?: Structure;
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

/** In the notation that counts the sign among the integer bits. */
function qName({ msb, lsb }: Format): string {
  return `Q${msb + 1}.${-lsb}`;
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
    ...(ranges.converged ? [] : ["The ranges are proved, but some may be wider than they need be."]),
  ];
}

function describeFormats({ inputs, arithmetic, outputError, coefficients, warnings }: FixedPointFormats): string[] {
  const { wordLength, rounding, accumulatorBits } = arithmetic;
  const sums = accumulatorBits === null ? "exact sums" : `an accumulator of ${accumulatorBits} bits`;
  const lines = [
    "",
    `The ranges are those of exact arithmetic. The formats also hold the rounding noise, and cannot overflow.`,
    `Arithmetic: ${wordLength} bits, ${rounding === "nearest" ? "rounding to nearest" : "truncation"}, ${sums}; input in ${inputs.map(qName).join(", ")}.`,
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
    .action(async (file: string, flags: RangesFlags) => {
      const { input, structure, tolerance, timeLimit, bits, coefficientBits, accumulatorBits, rounding } = flags;
      if (bits === undefined && (coefficientBits ?? accumulatorBits ?? rounding) !== undefined) {
        throw invalid("--coefficient-bits, --accumulator-bits and --rounding need a word length: give --bits too.");
      }
      const system = await loadSystem(file, flags);
      const options = { inputRange: input?.length === 1 ? input[0] : input, structure, tolerance, timeLimit };
      const formats =
        bits === undefined
          ? undefined
          : fixedPointFormats(system, { ...options, wordLength: bits, coefficientBits, accumulatorBits, rounding });
      const ranges = signalRanges(formats?.coefficients?.system ?? system, options);
      const result = formats ? { ranges, formats, converged: ranges.converged && formats.converged } : ranges;
      report(result, flags, () => [...describeRanges(ranges, formats), ...(formats ? describeFormats(formats) : [])]);
    });
}
