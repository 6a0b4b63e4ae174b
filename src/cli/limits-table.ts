// A report on limits for people: the verdict, a table of the signals, and what was assumed.
import { listed, withUnit } from "../analysis/limits/assumptions.js";
import type { LimitsReport, SignalReport } from "../analysis/limits/types.js";
import type { LimitsDesign } from "../synthesis/limits/synthesize.js";
import { EXIT } from "./status.js";
import { directed, table } from "./text.js";

type Report = LimitsReport | LimitsDesign;

/** A bound that is a round number but for rounding still has to be printed above it, so four digits keep that small. */
const DIGITS = 4;
const MAX_CAUSES = 4;

export function statusOf({ verdict }: Report): number {
  return verdict === "met" ? EXIT.done : verdict === "undecided" ? EXIT.wide : EXIT.noAnswer;
}

/** With as many digits as it takes to tell it from 1. */
function factor(ratio: number, direction: -1 | 1, scale = 1): string {
  const digits = Math.max(3, Math.min(15, 1 + Math.ceil(-Math.log10(Math.abs(ratio - 1)))));
  return directed(scale * ratio, digits, direction);
}

export function percent(ratio: number, direction: -1 | 1): string {
  return ratio < 0.001 && direction > 0 ? "0.1%" : `${factor(ratio, direction, 100)}%`;
}

export function guarantee({ peak, trough, min, max, unit }: SignalReport): string {
  if (min === -max && peak === -trough) return `at most ${directed(peak, DIGITS, 1)} of ${withUnit(max, unit)}`;
  const digits = Math.min(17, DIGITS + Math.max(0, Math.floor(Math.log10(Math.max(max, -min) / (max - min)))));
  return `${directed(trough, digits, -1)} to ${directed(peak, digits, 1)}, of ${min} to ${withUnit(max, unit)}`;
}

function causes({ shares }: SignalReport): string {
  const main = shares.filter(({ share }) => share >= 0.005).sort((a, b) => b.share - a.share);
  const named = main.slice(0, MAX_CAUSES).map(({ name, share }) => `${name} ${Math.round(100 * share)}%`);
  return [...named, ...(main.length > MAX_CAUSES ? ["others"] : [])].join(", ");
}

export function signalTable({ signals }: Report): string[] {
  const rows = signals.map((signal) => {
    const { lower, upper } = signal.ratio;
    const status = upper <= 1 ? "ok" : lower > 1 ? "OVER" : "unsure";
    return [signal.name, guarantee(signal), percent(upper, 1), status, causes(signal)];
  });
  return table([["Signal", "Guaranteed", "Used", "", "Due to"], ...rows], [2]);
}

export function tightest({ signals }: Report): SignalReport {
  return signals.reduce((worst, signal) => (signal.ratio.upper > worst.ratio.upper ? signal : worst));
}

function met(report: Report): string[] {
  const room = report.upper > 1e-6 && report.upper < 0.99;
  return [
    `Every limit holds, so nothing ever saturates. The closest is ${tightest(report).name}, at ${percent(report.upper, 1)}.`,
    ...(room ? [`That stays true for disturbances up to ${factor(1 / report.upper, -1)} times as large.`] : []),
  ];
}

function shrinking({ upper }: Report): string {
  return `With the disturbances and any references, noise, disturbance rates and initial states all ${factor(upper, 1)} times smaller, this controller would keep every limit.`;
}

export function checkVerdict(report: LimitsReport): string[] {
  if (report.verdict === "met") return met(report);
  if (report.verdict === "undecided") {
    return [
      `Undecided: ${tightest(report).name} reaches between ${percent(report.lower, -1)} and ${percent(report.upper, 1)} of its limit.`,
      "A smaller --tolerance may settle it.",
    ];
  }
  const over = report.signals.filter(({ ratio }) => ratio.lower > 1);
  const reached = over.map(({ name, ratio }) => `${name} can reach ${percent(ratio.lower, -1)}`);
  return [`${over.length > 1 ? "Limits are" : "A limit is"} exceeded: ${listed(reached)}.`, shrinking(report)];
}

/** `rivals` is the class of controllers for which the lower bound holds. */
export function designVerdict(design: LimitsDesign, rivals: string): string[] {
  const { verdict, lower, conflict = [], reason } = design;
  const floor = `No ${rivals} gets below ${percent(lower, -1)}.`;
  if (verdict === "met") return [...met(design), floor];
  if (verdict === "undecided") {
    return [
      `Undecided: the best controller found takes ${tightest(design).name} to ${percent(design.upper, 1)} of its limit. ${floor}`,
      reason ?? "A smaller --tolerance may settle it.",
      shrinking(design),
    ];
  }
  const limits =
    conflict.length > 1 ? `the limits on ${listed(conflict)} together` : `the limit on ${conflict[0]}, even alone`;
  return [
    `Impossible: no ${rivals} can keep ${limits}.`,
    `The disturbances would have to shrink by a factor of at least ${factor(lower, -1)}, or the limits grow by as much.`,
    shrinking(design),
  ];
}

export function assumed({ assumptions }: Report): string[] {
  return ["Assumed:", ...assumptions.map((sentence) => `- ${sentence}`)];
}
