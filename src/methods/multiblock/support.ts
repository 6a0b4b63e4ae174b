// The support structure of the optimal closed loop (sections 9 and 10).
import { describe, invalid } from "../../errors.js";
import { at, type Matrix, range, toRows } from "../../linalg/matrix.js";
import { overRows } from "../../linalg/sequence.js";
import { parseList, parseMatrix } from "../../model/parse-numbers.js";
import { integer, isRecord, nonnegative } from "../../options.js";
import { blocksWithin, type LoopBlock, parseIndices, totalLength } from "./leading-block.js";

export interface Support {
  /** For each output and input, the samples up to the last one above 1e-8 of its row's sum: the paper's len. */
  lengths: number[][];
  /** The outputs with a nonzero dual level. The others do not decide the optimum, and their lengths mean little. */
  activeRows: number[];
}

/** One delay-augmented problem and the bounds that it gave. */
export interface AugmentationStep extends Support {
  /** The delay. */
  N: number;
  /** The entries that were left without delays, and from which the controller was computed. */
  leading: LoopBlock;
  /** No stabilising linear controller has a smaller gain. */
  lower: number;
  /** The gain of this step's controller. */
  upper: number;
}

/** The result of `supportStructure`. */
export interface SupportStructure extends Support {
  /** Whether each entry is in an active row and kept its length from the second largest N to the largest. */
  settled: boolean[][];
  /**
   * The one-block partition that appears to dominate, if any. "total": its own optimum solves the whole problem, to
   * 1e-6. "partial": its lengths have settled, which suggests but does not prove that it is finite in the optimum.
   */
  dominant: (LoopBlock & { kind: "total" | "partial" }) | null;
}

const NEGLIGIBLE = 1e-8;

export function supportOf(response: Matrix, G: Matrix, outputs: number): Support {
  const inputs = response.cols / outputs;
  const sums = overRows(response, outputs, "sum");
  const lengthOf = (i: number, j: number): number => {
    let length = response.rows;
    while (length > 0 && Math.abs(at(response, length - 1, i * inputs + j)) <= NEGLIGIBLE * sums[i]) length--;
    return length;
  };
  const levels = overRows(G, outputs, "max");
  return {
    lengths: range(outputs).map((i) => range(inputs).map((j) => lengthOf(i, j))),
    activeRows: range(outputs).filter((i) => levels[i] > NEGLIGIBLE),
  };
}

function parseStep(step: unknown, name: string): AugmentationStep {
  if (!isRecord(step) || !isRecord(step.leading)) {
    throw invalid(
      `${name} must be a result of delay augmentation, with its leading block, but it is ${describe(step)}.`,
    );
  }
  const lengths = parseMatrix(step.lengths, `${name}.lengths`);
  return {
    N: integer(0)(step.N, `${name}.N`),
    lower: nonnegative(step.lower, `${name}.lower`),
    upper: nonnegative(step.upper, `${name}.upper`),
    lengths: toRows(lengths),
    activeRows: parseIndices(step.activeRows, `${name}.activeRows`, lengths.rows),
    leading: {
      rows: parseIndices(step.leading.rows, `${name}.leading.rows`, lengths.rows),
      columns: parseIndices(step.leading.columns, `${name}.leading.columns`, lengths.cols),
    },
  };
}

function parseSteps(solutions: unknown): AugmentationStep[] {
  const list = parseList(solutions, "solutions", "results of delay augmentation");
  const steps = Array.from(list, (step, k) => parseStep(step, `solutions[${k}]`));
  if (steps.length === 0) throw invalid("solutions must hold at least one result of delay augmentation.");
  const shape = ({ lengths }: Support): string => `${lengths.length} by ${lengths[0]?.length ?? 0}`;
  const odd = steps.findIndex((step) => shape(step) !== shape(steps[0]));
  if (odd < 0) return steps;
  throw invalid(
    `solutions[${odd}] is ${shape(steps[odd])}, but solutions[0] is ${shape(steps[0])}. Give those of one plant.`,
  );
}

/** Corollary 7.3: the other rows are inactive, and the controller of the leading ones meets their bound. */
function dominatesTotally({ leading, lengths, activeRows, lower, upper }: AugmentationStep): boolean {
  const isAlone = leading.columns.length === lengths[0]?.length && activeRows.every((i) => leading.rows.includes(i));
  return isAlone && upper - lower <= 1e-6 * upper;
}

/**
 * What delay-augmented solutions at several N say about the optimal closed loop: which entries keep their length, and
 * which one-block partition dominates (Diaz-Bobillo and Dahleh, Definitions 7.2 and 10.1). Partial dominance rests on
 * their Conjecture 10.1, so it is an observation. The `steps` of the method "reordering" can be passed as they are.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1], [0], [1]], D: [[0, 0], [0, 0.1], [0, 0]], dt: 1, nmeas: 1, ncon: 1 };
 * const { steps } = await multiblockL1(plant, { method: "reordering" });
 * supportStructure(steps).dominant; // => { rows: [0], columns: [0], kind: "total" }
 */
export function supportStructure(solutions: readonly AugmentationStep[]): SupportStructure {
  const steps = parseSteps(solutions).sort((a, b) => a.N - b.N);
  const last = steps[steps.length - 1];
  const before = steps.filter(({ N }) => N < last.N).pop();
  const { lengths, activeRows, leading } = last;
  const settled = lengths.map((row, i) =>
    row.map((length, j) => activeRows.includes(i) && before?.lengths[i][j] === length),
  );
  const total = steps.find(dominatesTotally);
  if (total) return { lengths, activeRows, settled, dominant: { ...total.leading, kind: "total" } };
  const active = { rows: activeRows, columns: range(lengths[0]?.length ?? 0) };
  const [shortest] = blocksWithin(active, leading.rows.length, leading.columns.length)
    .filter(({ rows, columns }) => rows.every((i) => columns.every((j) => settled[i][j])))
    .sort((a, b) => totalLength(a, lengths) - totalLength(b, lengths));
  return { lengths, activeRows, settled, dominant: shortest ? { ...shortest, kind: "partial" } : null };
}
