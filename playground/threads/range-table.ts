import {
  type FixedPointFormat,
  type FixedPointFormats,
  type FixedPointOptions,
  fixedPointFormats,
  PeakgainError,
  type Range,
  type System,
  signalRanges,
} from "peakgain";

export interface RangeTable {
  rows: { name: string; range: Range; format?: FixedPointFormat }[];
  /** How many signals have no row. */
  omitted: number;
  converged: boolean;
  rigorous: boolean;
  /** The ranges hold even where there are no formats, and this then says why. */
  formats: Pick<FixedPointFormats, "inputs" | "arithmetic" | "outputError" | "warnings"> | string;
}

const ROWS_IN_GROUP = 32;
const NOUNS = { outputs: "output", sections: "after section", states: "state" };

function formatsOrRefusal(system: System, options: FixedPointOptions): FixedPointFormats | string {
  try {
    return fixedPointFormats(system, options);
  } catch (error) {
    if (error instanceof PeakgainError) return error.message;
    throw error;
  }
}

export function rangeTable(system: System, options: FixedPointOptions): RangeTable {
  const ranges = signalRanges(system, { inputRange: options.inputRange, structure: options.structure });
  const found = formatsOrRefusal(system, options);
  const formats = typeof found === "string" ? undefined : found;
  const groups = Object.keys(NOUNS) as (keyof typeof NOUNS)[];
  const rows = groups.flatMap((group) =>
    ranges[group]
      .slice(0, ROWS_IN_GROUP)
      .map((range, k) => ({ name: `${NOUNS[group]} ${k}`, range, format: formats?.[group][k] })),
  );
  return {
    rows,
    omitted: groups.reduce((count, group) => count + ranges[group].length, -rows.length),
    converged: ranges.converged && (formats?.converged ?? true),
    rigorous: ranges.rigorous,
    formats:
      typeof found === "string"
        ? found
        : {
            inputs: found.inputs,
            arithmetic: found.arithmetic,
            outputError: found.outputError,
            warnings: found.warnings,
          },
  };
}
