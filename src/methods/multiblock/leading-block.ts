// One-block partitions (Definition 7.1): as many outputs as Q has rows, and as many disturbances as it has columns.

import { invalid } from "../../errors.js";
import { range, select } from "../../linalg/matrix.js";
import { binomial } from "../../linalg/polynomial.js";
import { requireWithin } from "../../model/limits.js";
import { parseList } from "../../model/parse-numbers.js";
import type { Partitioned } from "../../model/plant.js";
import { type Check, integer } from "../../options.js";
import { type Matching, matchingProblem } from "../../synthesis/l1/matching.js";
import { youlaFactors } from "../../synthesis/youla.js";
import { PRECISION } from "./setting.js";

/** Some entries of the closed loop, by the indices of their outputs z and disturbances w. */
export interface LoopBlock {
  /** Indices into z. */
  rows: number[];
  /** Indices into w. */
  columns: number[];
}

export interface LeadingOptions {
  /** The outputs z that the paper puts first, one for each independent control. By default the first that will do. */
  leadingRows?: number[];
  /** The disturbances w that it puts first, one for each independent measurement. */
  leadingColumns?: number[];
}

const MAX_BLOCKS = 20_000;

export function parseIndices(value: unknown, name: string, size: number): number[] {
  const indices = Array.from(parseList(value, name, "indices"), (x, k) => integer(0, size - 1)(x, `${name}[${k}]`));
  if (new Set(indices).size < indices.length) throw invalid(`${name} names an index twice.`);
  return indices.sort((a, b) => a - b);
}

export function leadingChecks({ D11 }: Partitioned): Record<keyof LeadingOptions, Check<number[]>> {
  return {
    leadingRows: (value, name) => parseIndices(value, name, D11.rows),
    leadingColumns: (value, name) => parseIndices(value, name, D11.cols),
  };
}

/** The block that the options name, with the first indices where they name none. */
export function requestedBlock({ U, V }: Matching, { leadingRows, leadingColumns }: LeadingOptions): LoopBlock {
  const sized = (indices: number[] | undefined, count: number, name: string, each: string): number[] => {
    if (!indices || indices.length === count) return indices ?? range(count);
    throw invalid(
      `${name} must have one index for each independent ${each}, so ${count}, but it has ${indices.length}.`,
    );
  };
  return {
    rows: sized(leadingRows, U.D.cols, "leadingRows", "control"),
    columns: sized(leadingColumns, V.D.rows, "leadingColumns", "measurement"),
  };
}

function subsets(items: readonly number[], count: number): number[][] {
  if (count === 0) return [[]];
  const heads = items.slice(0, Math.max(0, items.length - count + 1));
  return heads.flatMap((head, k) => subsets(items.slice(k + 1), count - 1).map((tail) => [head, ...tail]));
}

/** All blocks of this shape within these rows and columns, the first indices first. */
export function blocksWithin({ rows, columns }: LoopBlock, height: number, width: number): LoopBlock[] {
  const count = binomial(rows.length, height) * binomial(columns.length, width);
  requireWithin(count, MAX_BLOCKS, "The number of ways to choose the leading block");
  const choices = subsets(columns, width);
  return subsets(rows, height).flatMap((chosen) => choices.map((others) => ({ rows: chosen, columns: others })));
}

export function totalLength({ rows, columns }: LoopBlock, lengths: readonly number[][]): number {
  return rows.flatMap((i) => columns.map((j) => lengths[i][j])).reduce((sum, length) => sum + length, 0);
}

/** The one-block problem of these entries alone. Null if U1 or V1 is singular or has a zero on the unit circle. */
export function blockProblem(whole: Matching, { rows, columns }: LoopBlock): Matching | null {
  const { plant, F, L } = whole.youla;
  const { A, B1, C1, D11, D12, D21, D22 } = plant;
  if (rows.length === D11.rows && columns.length === D11.cols) return whole;
  const states = range(A.rows);
  const part = {
    ...plant,
    B1: select(B1, states, columns),
    C1: select(C1, rows, states),
    D11: select(D11, rows, columns),
    D12: select(D12, rows, range(D22.cols)),
    D21: select(D21, range(D22.rows), columns),
  };
  const youla = youlaFactors(part, { F, L });
  const isRegular = youla.inner && youla.U.D.cols === rows.length && youla.V.D.rows === columns.length;
  return isRegular ? matchingProblem(youla, PRECISION) : null;
}
