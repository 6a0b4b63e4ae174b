// The kernel of assembly/fixed-structure, where its program, method and cost are described.
import { callForRecord, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";

const PROGRAM_FIELDS = ["layout", "T", "twoSided", "F", "W", "limits", "cost"] as const;
const POINT_FIELDS = ["z", "slacks", "multipliers", "facts", "primalResidual", "dualResidual"] as const;

export type AbsoluteProgram = Record<(typeof PROGRAM_FIELDS)[number], Matrix>;
export type AbsolutePoint = Record<(typeof POINT_FIELDS)[number], Matrix>;

export function absoluteValueStep(program: AbsoluteProgram, point: AbsolutePoint): AbsolutePoint {
  const data = PROGRAM_FIELDS.map((field) => program[field]);
  const start = POINT_FIELDS.map((field) => point[field]);
  return present(callForRecord(DESIGN, "absoluteValueStep", POINT_FIELDS, data, start));
}
