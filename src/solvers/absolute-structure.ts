// Finds, in a linear program, the form that the kernel in assembly/fixed-structure solves.
import type { AbsoluteProgram } from "../engine/absolute-values.js";
import { build, range, rowVector, zeros } from "../linalg/matrix.js";
import type { LinearProgram } from "./lp.js";

/** An equality row `x - above + below = constant`. The column of `below` follows that of `above`. */
export interface AbsoluteRow {
  readonly row: number;
  readonly above: number;
}

/** `factor` (row' x - bound), on the variables that are not parts of an absolute value. A limit has the row -1. */
export interface Inequality {
  readonly row: number;
  readonly columns: Int32Array;
  readonly values: Float64Array;
  readonly factor: number;
  readonly bound: number;
  /** The column of `above`, for the argument of an absolute value. */
  readonly above?: number;
}

export interface Structured {
  readonly program: AbsoluteProgram;
  /** The column of each of its variables. */
  readonly columns: number[];
  readonly terms: Inequality[];
  readonly coupling: Inequality[];
}

const BORDER = -1;
const MANY = -2;

/** The most numbers in a dense array of the kernel. */
const MAX_ENTRIES = 3e7;
/** The most coupling rows and border variables together. */
const MAX_CORE = 3000;

/** The rows and limits as inequalities, or null if there is an equation besides those of the absolute values. */
function inequalities(lp: LinearProgram, absolutes: readonly AbsoluteRow[], variables: number[]): Inequality[] | null {
  const { starts, indices, values } = lp.matrix;
  const aboveOf = new Map(absolutes.map(({ row, above }) => [row, above]));
  const list: Inequality[] = [];
  const push = (side: Pick<Inequality, "row" | "columns" | "values">, lower: number, upper: number): boolean => {
    if (upper < Infinity) list.push({ ...side, factor: 1, bound: upper });
    if (lower > -Infinity) list.push({ ...side, factor: -1, bound: lower });
    return lower < upper;
  };
  for (let row = 0; row < lp.rowLower.length; row++) {
    const above = aboveOf.get(row);
    const end = starts[row + 1] - (above === undefined ? 0 : 2);
    const side = { row, columns: indices.subarray(starts[row], end), values: values.subarray(starts[row], end) };
    if (above !== undefined) list.push({ ...side, factor: -1 / values[end], bound: lp.rowUpper[row], above });
    else if (!push(side, lp.rowLower[row], lp.rowUpper[row])) return null;
  }
  const limit = (j: number): boolean =>
    push({ row: -1, columns: Int32Array.of(j), values: Float64Array.of(1) }, lp.lower[j], lp.upper[j]);
  return variables.every(limit) ? list : null;
}

/** The block of each variable: those that share a term are in one, but for the border, which would join them all. */
function blocksOf(terms: readonly Inequality[], variables: number[], width: number): Int32Array {
  const uses = new Int32Array(width);
  for (const { columns } of terms) for (const j of columns) uses[j]++;
  const counts = uses.filter((count) => count > 0).sort();
  const usual = counts[counts.length >> 1];
  const parent = new Int32Array(width).fill(MANY);
  for (const j of variables) parent[j] = uses[j] === 0 || uses[j] > 2 * usual ? BORDER : j;
  const root = (j: number): number => {
    while (parent[parent[j]] !== parent[j]) parent[j] = parent[parent[j]];
    return parent[j];
  };
  for (const { columns } of terms) {
    let first = BORDER;
    for (const j of columns) {
      if (parent[j] === BORDER) continue;
      if (first === BORDER) first = root(j);
      else parent[root(j)] = first;
    }
  }
  const sizes = new Int32Array(width);
  for (const j of variables) if (parent[j] !== BORDER) sizes[root(j)]++;
  // One dense system is more accurate, and no slower, than a block that holds most of the variables.
  const dense = sizes.some((size) => 2 * size > variables.length);
  return parent.map((block) => (dense && block >= 0 ? BORDER : block));
}

/** The one block that a row touches, or BORDER for none, or MANY. */
function homeOf({ columns }: Inequality, blocks: Int32Array): number {
  let home = BORDER;
  for (const j of columns) {
    if (blocks[j] === MANY || (blocks[j] !== BORDER && home !== BORDER && blocks[j] !== home)) return MANY;
    if (blocks[j] !== BORDER) home = blocks[j];
  }
  return home;
}

function groupBy<T>(items: readonly T[], key: (item: T) => number): Map<number, T[]> {
  const groups = new Map<number, T[]>();
  for (const item of items) {
    const name = key(item);
    if (!groups.get(name)?.push(item)) groups.set(name, [item]);
  }
  return groups;
}

/** The program must be compressed by rows. Null if it has no such form, or if the form is too large. */
export function structured(lp: LinearProgram, absolutes: readonly AbsoluteRow[]): Structured | null {
  const parts = new Set(absolutes.flatMap(({ above }) => [above, above + 1]));
  const variables = range(lp.cost.length).filter((j) => !parts.has(j));
  const all = inequalities(lp, absolutes, variables);
  if (!all) return null;
  const blocks = blocksOf(
    all.filter(({ above }) => above !== undefined),
    variables,
    lp.cost.length,
  );
  const members = groupBy(variables, (j) => blocks[j]);
  const rows = groupBy(all, (row) => homeOf(row, blocks));
  const [border, coupling] = [members.get(BORDER) ?? [], rows.get(MANY) ?? []];
  const groups = [...new Set([...members.keys(), BORDER])].map((block) => ({
    own: block === BORDER ? [] : (members.get(block) ?? []),
    terms: rows.get(block) ?? [],
  }));
  const size = groups.reduce((sum, { own, terms }) => sum + terms.length * (own.length + border.length), 0);
  const core = coupling.length + border.length;
  if (core > MAX_CORE || size + core * variables.length > MAX_ENTRIES) return null;

  const T = new Float64Array(size);
  const place = new Int32Array(lp.cost.length);
  let start = 0;
  for (const { own, terms } of groups) {
    for (const [k, j] of [...own, ...border].entries()) place[j] = k;
    for (const { columns, values, factor } of terms) {
      for (let k = 0; k < columns.length; k++) T[start + place[columns[k]]] = factor * values[k];
      start += own.length + border.length;
    }
  }
  const columns = [...groups.flatMap(({ own }) => own), ...border];
  const terms = groups.flatMap((group) => group.terms);
  const layout = build(groups.length, 2, (b, k) => (k === 0 ? groups[b].terms : groups[b].own).length);
  const twoSided = Float64Array.from(terms, ({ above }) => Number(above !== undefined));
  const bounds = (list: Inequality[]): number[] => list.map(({ factor, bound }) => factor * bound);
  const limits = Float64Array.from([...bounds(terms), ...bounds(terms).map((x) => -x), ...bounds(coupling)]);
  const cost = [
    ...columns.map((j) => lp.cost[j]),
    ...terms.map(({ above }) => (above === undefined ? 0 : lp.cost[above])),
  ];
  const program = {
    layout,
    T: rowVector(T),
    twoSided: rowVector(twoSided),
    ...couplingOf(coupling, columns, terms),
    limits: rowVector(limits),
    cost: rowVector(Float64Array.from(cost)),
  };
  return { program, columns, terms, coupling };
}

function couplingOf(
  coupling: Inequality[],
  variables: number[],
  terms: Inequality[],
): Pick<AbsoluteProgram, "F" | "W"> {
  const place = new Map(variables.map((j, k) => [j, k]));
  const termOf = new Map(terms.map(({ above }, r) => [above, r]));
  const F = zeros(coupling.length, variables.length);
  const entries: number[][] = [];
  coupling.forEach(({ columns, values, factor }, g) => {
    columns.forEach((j, k) => {
      const [variable, term] = [place.get(j), termOf.get(j)];
      if (variable !== undefined) F.data[g * F.cols + variable] = factor * values[k];
      if (term !== undefined) entries.push([g, term, factor * values[k]]);
    });
  });
  entries.sort((x, y) => x[1] - y[1]);
  return { F, W: build(entries.length, 3, (k, field) => entries[k][field]) };
}
