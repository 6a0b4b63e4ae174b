// The kernels of assembly/robust, where their methods, costs and limits are described.
import { callForMatrix, callForRecord, type Matrix, present } from "./call.js";
import { DESIGN } from "./kernels.js";

export type Expansion = Record<"norms" | "gains" | "corners", Matrix>;
export type Family = Readonly<Record<"X" | "L" | "N" | "R" | "owners", Matrix>> & { readonly states: number };
export type Switching = Readonly<Record<"vertices" | "regions" | "maxSteps" | "box" | "roots", Matrix>>;
export type Claims = Record<"accepted" | "waiting" | "refuted", Matrix>;

/** How one parameter may be changed along a sequence. */
export type Move = Readonly<Record<"axis" | "spacing" | "reach" | "maxStep", number>>;

function fieldsOf({ X, L, N, R, owners }: Family): Matrix[] {
  return [X, L, N, R, owners];
}

export function expansion(S: Matrix, n: number, owners: Matrix, count: number, negligible: number): Expansion | null {
  return callForRecord(DESIGN, "expansion", ["norms", "gains", "corners"], S, n, owners, count, negligible);
}

export function neumannSeries(M: Matrix, B: Matrix): Matrix | null {
  return callForMatrix(DESIGN, "neumannSeries", M, B);
}

export function members(family: Family, points: Matrix): Matrix {
  return present(callForMatrix(DESIGN, "members", fieldsOf(family), points));
}

export function sequenceResponse(family: Family, sequence: Matrix, row: number): Matrix {
  return present(callForMatrix(DESIGN, "sequenceResponse", fieldsOf(family), family.states, sequence, row));
}

export function improveSequence(family: Family, sequence: Matrix, row: number, move: Move): Matrix {
  const { axis, spacing, reach, maxStep } = move;
  return present(
    callForMatrix(
      DESIGN,
      "improveSequence",
      fieldsOf(family),
      family.states,
      sequence,
      row,
      axis,
      spacing,
      reach,
      maxStep,
    ),
  );
}

export function growingCycle(
  family: Family,
  sequence: Matrix,
  maxSteps: Matrix,
  longest: number,
): Record<"first" | "length" | "growth", number> | null {
  const found = callForMatrix(DESIGN, "growingCycle", fieldsOf(family), family.states, sequence, maxSteps, longest);
  return found && { first: found.data[0], length: found.data[1], growth: found.data[2] };
}

export function extendProof(
  { vertices, regions, maxSteps, box, roots }: Switching,
  { level, alarm }: Record<"level" | "alarm", number>,
  { accepted, waiting }: Claims,
  pause: number,
): Claims {
  const system = [vertices, regions, maxSteps, box, roots];
  return present(
    callForRecord(
      DESIGN,
      "extendProof",
      ["accepted", "waiting", "refuted"],
      system,
      level,
      alarm,
      accepted,
      waiting,
      pause,
    ),
  );
}

export function transitionOf(family: Family, sequence: Matrix): Record<"hi" | "lo", Matrix> {
  return present(callForRecord(DESIGN, "transitionOf", ["hi", "lo"], fieldsOf(family), family.states, sequence));
}
