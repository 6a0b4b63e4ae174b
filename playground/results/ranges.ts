// The table of ranges and fixed-point formats.
import type { FilterStructure, FixedPointOptions, System } from "peakgain";
import { describeArithmetic, qName } from "../../src/analysis/ranges/word.js";
import { isFilter, type Model } from "../problem/model.js";
import { numbers, type Settings } from "../problem/settings.js";
import { digest } from "../threads/client.js";
import type { RangeTable } from "../threads/range-table.js";
import { failure, note, table, warning } from "../view/dom.js";
import { down, up } from "../view/numbers.js";
import type { Content } from "./sheet.js";

export function formatOptions(model: Model, settings: Settings): FixedPointOptions {
  const { inputMin = -1, inputMax = 1, wordLength = 16 } = numbers(settings, "inputMin", "inputMax", "wordLength");
  const structure = isFilter(model) && settings.structure ? (settings.structure as FilterStructure) : undefined;
  return { inputRange: { min: inputMin, max: inputMax }, structure, wordLength };
}

function describeFormats(formats: RangeTable["formats"]): Content {
  if (typeof formats === "string") return [failure(formats)];
  const { arithmetic, inputs, outputError, warnings } = formats;
  return [
    note(
      `The ranges are those of exact arithmetic. The formats also hold the rounding noise, and cannot overflow with ${describeArithmetic(arithmetic)} and the coefficients as given. ` +
        `The input is in ${qName(inputs[0])}, and rounding moves an output by at most ${up(Math.max(...outputError), 3)}.`,
    ),
    ...warnings.slice(0, 8).map(warning),
  ];
}

export async function rangesContent(system: System, options: FixedPointOptions, signal: AbortSignal): Promise<Content> {
  const { rows, omitted, converged, rigorous, formats } = await digest(signal, "rangeTable", system, options);
  const cells = rows.map(({ name, range, format }) => [
    name,
    down(range.min),
    up(range.max),
    ...(format ? [qName(format), `${format.msb}`, `${format.lsb}`] : []),
  ]);
  return [
    table("Signals", ["Signal", "Min", "Max", ...(typeof formats === "string" ? [] : ["Format", "msb", "lsb"])], cells),
    omitted > 0 && note(`The code below gives the other ${omitted} signals too.`),
    !converged && warning("Not converged: the ranges and formats hold, but some may be wider than they need be."),
    !rigorous && warning("E was eliminated in floating point, which the ranges do not cover."),
    ...describeFormats(formats),
  ];
}
