// From A + delta_1 A_1 + ... (and the same for B, C and D) to a linear fractional transformation.
import type { Realization } from "../engine/response.js";
import { invalid, PeakgainError } from "../errors.js";
import { absolute, at, block, blocks, build, type Matrix, zeros } from "../linalg/matrix.js";
import { isRecord } from "../options.js";
import { MAX_CHANNELS, requireWithin } from "./limits.js";
import { kindOf } from "./parse.js";
import { parseMatrix } from "./parse-numbers.js";
import { parseDescriptor, parseStateSpace } from "./parse-state-space.js";

const NAMES = ["A", "B", "C", "D"] as const;

/** A difference below this share of its terms is the rounding of a zero, whatever the units. */
const CANCELLED = 32 * Number.EPSILON;

export function isAffine(entries: readonly unknown[]): boolean {
  return entries.some((entry) => isRecord(entry) && [...NAMES, "E"].some((name) => entry[name] !== undefined));
}

/** [A_i B_i; C_i D_i] of one parameter. */
function parseTerm(entry: unknown, name: string, nominal: Realization): Matrix {
  const fields = isRecord(entry) ? entry : {};
  if (fields.E !== undefined) {
    throw new PeakgainError("unsupported", `${name}.E is given, but E cannot depend on a parameter. Write an LFT.`);
  }
  if (fields.repeat !== undefined) {
    throw invalid(`${name}.repeat belongs to an LFT, but the parameters have matrices of their own. Leave it out.`);
  }
  if (!isAffine([entry])) throw invalid(`${name} has none of A, B, C and D, although another parameter has.`);
  const [A, B, C, D] = NAMES.map((letter) => {
    const { rows, cols } = nominal[letter];
    if (fields[letter] === undefined) return zeros(rows, cols);
    const given = parseMatrix(fields[letter], `${name}.${letter}`);
    if (given.data.length === 0 && rows * cols === 0) return zeros(rows, cols);
    if (given.rows === rows && given.cols === cols) return given;
    throw invalid(`${name}.${letter} is ${given.rows} by ${given.cols}, but ${letter} is ${rows} by ${cols}.`);
  });
  return blocks([A, B], [C, D]);
}

/** S = left right with as few columns in `left` as S has rank, and at least one; by complete pivoting. */
function rankFactors(S: Matrix): Record<"left" | "right", Matrix> {
  const [rest, terms] = [{ ...S, data: S.data.slice() }, absolute(S)];
  const [columns, rows]: Matrix[][] = [[], []];
  for (;;) {
    const k = rest.data.reduce((best, x, own) => (Math.abs(x) > Math.abs(rest.data[best]) ? own : best), 0);
    const pivot = rest.data[k];
    if (pivot === 0) break;
    const column = build(S.rows, 1, (i) => at(rest, i, k % S.cols) / pivot);
    const row = block(rest, Math.floor(k / S.cols), 0, 1, S.cols);
    rest.data.forEach((x, own) => {
      const term = column.data[Math.floor(own / S.cols)] * row.data[own % S.cols];
      terms.data[own] += Math.abs(term);
      rest.data[own] = Math.abs(x - term) <= CANCELLED * terms.data[own] ? 0 : x - term;
    });
    columns.push(column);
    rows.push(row);
  }
  if (rows.length === 0) return { left: zeros(S.rows, 1), right: zeros(1, S.cols) };
  return { left: blocks(columns), right: blocks(...rows.map((row) => [row])) };
}

/** The LFT of a system whose `entries` hold matrices, and how often it repeats each parameter. */
export function affineRealization(
  fields: Record<string, unknown>,
  entries: readonly unknown[],
): { system: Realization; ranks: number[] } {
  if (kindOf(fields) !== "state-space") {
    throw invalid("The parameters have matrices A, B, C or D, so the system must be in state-space form too.");
  }
  const nominal = parseStateSpace(fields, "");
  const { A, B, C, D } = nominal;
  if (parseDescriptor(fields.E, A.rows, "")) {
    throw new PeakgainError("unsupported", "Affine dependence needs a system without E. Multiply through by inv(E).");
  }
  const factors = entries.map((entry, i) => rankFactors(parseTerm(entry, `parameters[${i}]`, nominal)));
  const [left, right] = [blocks(factors.map((own) => own.left)), blocks(...factors.map((own) => [own.right]))];
  const [n, m] = [A.rows, left.cols];
  requireWithin(m + Math.max(D.rows, D.cols), MAX_CHANNELS, "The number of inputs or outputs with the parameters'");
  return {
    system: {
      A,
      B: blocks([block(left, 0, 0, n, m), B]),
      C: blocks([block(right, 0, 0, m, n)], [C]),
      D: blocks([zeros(m, m), block(right, 0, n, m, D.cols)], [block(left, n, 0, D.rows, m), D]),
    },
    ranks: factors.map((own) => own.left.cols),
  };
}
