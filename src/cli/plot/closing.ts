// The two bounds on an optimum, as a design reported them.
import type { Progress } from "../../solvers/job.js";
import { directed } from "../text.js";
import type { Chart, Trace } from "./picture.js";

/** An upper bound that falls by more than this factor gets a logarithmic axis. */
const STEEP = 20;
const MAX_DOTS = 60;

/** Whether two reports agree in about the digits that are printed. */
function isSame(first: Progress, second: Progress): boolean {
  return Math.abs(first.lower - second.lower) + Math.abs(first.upper - second.upper) <= 1e-7 * second.upper;
}

function traceOf(steps: Progress[], role: "lower" | "upper", logarithmic: boolean): Trace {
  const shown = steps
    .map((step, k) => ({ x: k + 1, y: step[role] }))
    .filter(({ y }) => Number.isFinite(y) && (y > 0 || !logarithmic));
  const last = directed(steps[steps.length - 1][role], 7, role === "upper" ? 1 : -1);
  const label = `${role} bound, in the end ${last}`;
  return { role, label, held: false, x: shown.map(({ x }) => x), y: shown.map(({ y }) => y) };
}

/** `reports` ends with the result. Bounds that were there at once have nothing to show, unless they are `allThereIs`. */
export function closingBounds(what: string, reports: Progress[], allThereIs: boolean): Chart[] {
  const steps = reports.filter((report, k) => k === reports.length - 1 || !isSame(report, reports[k + 1]));
  if (steps.length < 2 && !allThereIs) return [];
  const { upper } = steps[steps.length - 1];
  const logarithmic = upper > 0 && steps[0].upper > STEEP * upper;
  const traces = [traceOf(steps, "upper", logarithmic), traceOf(steps, "lower", logarithmic)];
  const dots = traces.flatMap(({ role, x, y }) => Array.from(x, (step, k) => ({ role, x: step, y: y[k] })));
  return [
    {
      kind: "chart",
      title: `Bounds on ${what}`,
      xLabel: "step of the design",
      counts: true,
      logarithmic,
      traces,
      covers: steps.length < 2 ? [0] : [],
      dots: steps.length > MAX_DOTS ? [] : dots,
    },
  ];
}
