// The verdict on a specification, and the table of peaks against limits.
import type { LimitsDesign } from "peakgain";
import { listed, withUnit } from "../../../src/analysis/limits/assumptions.js";
import { element, note, paragraph, prose, table } from "../../view/dom.js";
import { down, percentUp, up } from "../../view/numbers.js";
import type { Content } from "../sheet.js";

type SignalReport = LimitsDesign["signals"][number];

export function verdictContent({ verdict, conflict = [] }: LimitsDesign, isIntegral: boolean): Content {
  const rival = `linear controller${isIntegral ? " with integral action" : ""}`;
  const said = {
    met: "Every limit holds, so nothing ever saturates.",
    impossible: `Impossible: no ${rival} can keep the limits on ${listed(conflict)}.`,
    undecided: "Undecided: this controller is not proved to keep the limits, but another might.",
  };
  return [
    paragraph(said[verdict], { met: "success", impossible: "error", undecided: "warning" }[verdict]),
    note(
      `A limit is reached at 1. The controller keeps to the upper bound, and no ${rival} with this timing beats the lower one.`,
    ),
  ];
}

function used({ ratio }: SignalReport): HTMLElement {
  const mark = ratio.upper > 1 && element("span", { className: "mark" }, ratio.lower > 1 ? "over" : "unsure");
  const meter = element("span", { className: ratio.upper > 1 ? "meter over" : "meter" });
  meter.style.setProperty("--used", `${100 * Math.min(1, ratio.upper)}%`);
  return element("span", {}, meter, ` ${percentUp(ratio.upper)} `, mark);
}

function row(signal: SignalReport): Content {
  const { name, unit, min, max, trough, peak, shares } = signal;
  // More digits where the range is narrow beside its ends.
  const digits = Math.min(17, 4 + Math.max(0, Math.floor(Math.log10(Math.max(max, -min) / (max - min)))));
  const causes = shares.filter(({ share }) => share >= 0.005).sort((a, b) => b.share - a.share);
  return [
    name,
    trough === -peak ? `±${up(peak, digits)}` : `${down(trough, digits)} to ${up(peak, digits)}`,
    withUnit(min === -max ? `±${max}` : `${min} to ${max}`, unit),
    used(signal),
    prose(causes.map((cause) => `${cause.name} (${Math.round(100 * cause.share)}%)`).join(", ")),
  ];
}

export function peaksContent({ signals, assumptions }: LimitsDesign): Content {
  const assumed = element("ul", { className: "note" }, ...assumptions.map((sentence) => element("li", {}, sentence)));
  return [
    table("Peaks", ["Signal", "Guaranteed", "Limit", "Used", "Due to"], signals.map(row)),
    element("details", {}, element("summary", {}, "What this assumes"), assumed),
  ];
}
