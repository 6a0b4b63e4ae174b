// The flags for integral action, which several kinds of design share.
import { Option } from "commander";
import { parseNumbers } from "../lists.js";
import type { SynthFlags } from "./kind.js";

export const INTEGRAL_OPTIONS: Option[] = [
  new Option("--integral", "integrate the measurements, for no steady-state error (default tolerance: 1e-2)"),
  new Option("--integral-of <measurements>", "integrate only these measurements, as 0 or 0,2").argParser(parseNumbers),
];

export function integralOf({ integral, integralOf: listed }: SynthFlags): boolean | number[] | undefined {
  return (listed ?? integral) as boolean | number[] | undefined;
}
