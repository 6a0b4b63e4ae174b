// The picture of a loop under its worst disturbance, with and without control.
import type { LoopTraces } from "../../threads/loop-traces.js";
import { note } from "../../view/dom.js";
import { figure } from "../../view/figure.js";
import { about } from "../../view/numbers.js";
import { type Curve, FEW_SAMPLES, type Level, type Panel } from "../../view/plot.js";
import type { Content } from "../sheet.js";

export interface Shown {
  /** Among the outputs of the traces. */
  index: number;
  label: string;
  levels: Level[];
  isControl?: boolean;
}

/** The picture reaches this many times the distance between the levels beyond them. */
const REACH = 1.5;

function panelOf(
  { controlled, uncontrolled, isDiscrete, times }: LoopTraces,
  { index, label, levels, isControl }: Shown,
  k: number,
): Panel {
  const dots = isDiscrete && times.length < FEW_SAMPLES;
  const curves: Curve[] = [
    { label: isControl ? label : "with control", values: controlled[index], held: isControl, dots },
  ];
  if (isControl) return { label, levels, curves, short: k > 0 };
  const values = levels.map(({ value }) => value);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = controlled[index].reduce((most, z) => Math.max(most, z - low, high - z), high - low) || 1;
  // A canvas cannot draw to a point that is far outside it, as those of an unstable plant are.
  const drawable = uncontrolled[index].map((z) => (Math.abs(z - low) < 1e4 * span ? z : Number.NaN));
  curves.push({ label: "without", values: drawable, colour: "second", dots });
  return { label, levels, curves, short: k > 0, within: [high - (1 + REACH) * span, low + (1 + REACH) * span] };
}

/** The disturbance is the worst for the first signal. */
export function responseContent(traces: LoopTraces, signals: Shown[], disturbances: Curve[], scale: string): Content {
  const { index, label, isControl } = signals[0];
  const reached = traces.controlled[index][traces.times.length - 1];
  const farthest = traces.uncontrolled[index].reduce((most, z) => (Math.abs(z) <= Math.abs(most) ? most : z), 0);
  const worse = traces.isStable
    ? "Another disturbance may take it further."
    : "The plant alone is not stable, so it may then drift or diverge.";
  const without = Number.isFinite(farthest) ? `reaches about ${about(farthest)}` : "grows past every number";
  return [
    note(
      `In this simulation of the worst disturbance for the controlled loop, ${label} ends at about ${about(reached)}.` +
        (isControl ? "" : ` Under the same disturbance without control, it ${without}. ${worse}`),
    ),
    figure({ label: "time, s", values: traces.times }, ...signals.map((signal, k) => panelOf(traces, signal, k)), {
      label: scale,
      short: true,
      curves: disturbances.map((curve, j) => ({
        ...curve,
        held: true,
        colour: (["third", "fourth", "fifth"] as const)[j],
      })),
    }),
  ];
}
