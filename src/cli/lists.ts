// Lists of numbers and of intervals, as flags write them.
import { InvalidArgumentError, Option } from "commander";
import type { Sector } from "../analysis/sector/sector.js";
import { parseNumber } from "./common.js";

export function parseNumbers(text: string): number[] {
  return text.split(",").map(parseNumber);
}

/** One number for every channel, or a list with one for each. */
export function parseOneOrEach(text: string): number | number[] {
  return text.includes(",") ? parseNumbers(text) : parseNumber(text);
}

/** "0:1,:5,2" is 0 to 1, anything up to 5, and exactly 2. */
export function parseIntervals(text: string): [number | null, number | null][] {
  return text.split(",").map((part) => {
    const [min, max = min, ...more] = part.split(":").map((end) => (end.trim() === "" ? null : parseNumber(end)));
    if (more.length > 0) throw new InvalidArgumentError("Each interval must be MIN:MAX, such as 0:1.5.");
    return [min, max];
  });
}

function parseSector(text: string): Sector {
  const ends = (side: 0 | 1): number[] =>
    parseIntervals(text).map((pair) => {
      const slope = pair[side];
      if (slope === null) throw new InvalidArgumentError("A sector needs both of its slopes, such as 0:1.5.");
      return slope;
    });
  return { lower: ends(0), upper: ends(1) };
}

export function sectorOption(): Option {
  const description = "the slopes between which each nonlinearity lies, on the first inputs and outputs, as 0:0.1,-1:2";
  return new Option("--sector <lower:upper,...>", description).argParser(parseSector);
}
