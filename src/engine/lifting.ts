// The kernel of assembly/lifting, where its method, cost and limits are described.
import { callForRecord, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";

const SWEEP_FIELDS = ["entries", "rowSums", "normSum"] as const;
export type Sweep = Record<(typeof SWEEP_FIELDS)[number], Matrix>;

export function sweepSubintervals(powers: Matrix, C: Matrix, shapes: Matrix, terms: number, count: number): Sweep {
  return present(callForRecord(DESIGN, "sweepSubintervals", SWEEP_FIELDS, powers, C, shapes, terms, count));
}
