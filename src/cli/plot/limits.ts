import type { SignalReport } from "../../analysis/limits/types.js";
import { guarantee, percent } from "../limits-table.js";
import type { Bars } from "./picture.js";

/** How much of its room each signal can take up. */
export function limitBars(signals: SignalReport[]): Bars {
  const rows = signals.map((signal) => ({
    name: signal.name,
    share: signal.ratio.upper,
    label: `${percent(signal.ratio.upper, 1)}: ${guarantee(signal)}`,
  }));
  return { kind: "bars", title: "Guaranteed peaks against their limits", rows };
}
