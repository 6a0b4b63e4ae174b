// Turns inequalities F > 0 into the kernel's form F0 + sym(T' P(y) T), and groups those with one P into families.
import type { SemidefiniteProgram } from "../../engine/sdp.js";
import { type Matrix, range, rowVector } from "../../linalg/matrix.js";
import type { AffineMatrix } from "./expression.js";
import { forEachEntry } from "./terms.js";

interface Family {
  readonly n: number;
  readonly k: number;
  /** Row, column, variable and weight. */
  readonly entries: [number, number, number, number][];
  readonly members: { readonly index: number; readonly constant: Matrix; readonly factors: Matrix[] }[];
}

export interface Compiled {
  readonly program: SemidefiniteProgram;
  /** Where each variable is in the kernel's y. */
  readonly places: Int32Array;
  /** The inequalities in the kernel's order. */
  readonly order: number[];
}

const same = (A: Matrix, B: Matrix): boolean =>
  A === B || (A.rows === B.rows && A.data.every((x, k) => x === B.data[k]));

function middleEntries(F: AffineMatrix, offsets: number[][], k: number): Family["entries"] {
  const merged = new Map<number, Family["entries"][number]>();
  F.terms.forEach((term, t) => {
    forEachEntry(term, (row, col, variable, weight) => {
      const [a, b] = [offsets[t][0] + row, offsets[t][1] + col];
      const key = (variable * k + Math.max(a, b)) * k + Math.min(a, b);
      const known = merged.get(key);
      if (known) known[3] += weight;
      else merged.set(key, [a, b, variable, weight]);
    });
  });
  return [...merged.values()].filter((entry) => entry[3] !== 0);
}

function familiesOf(inequalities: readonly AffineMatrix[]): Family[] {
  const families = new Map<string, Family>();
  inequalities.forEach((F, index) => {
    if (F.rows === 0) return;
    const factors: Matrix[] = [];
    const starts = [0];
    const offsetOf = (factor: Matrix): number => {
      const known = factors.findIndex((other) => same(factor, other));
      if (known >= 0) return starts[known];
      starts.push(starts[factors.length] + factor.rows);
      return starts[factors.push(factor) - 1];
    };
    const offsets = F.terms.map(({ left, right }) => [offsetOf(left), offsetOf(right)]);
    const k = starts[factors.length];
    const key = `${F.rows};${F.terms.map((t, i) => `${t.layout.key} ${t.flipped} ${t.weight} ${offsets[i]}`).join(";")}`;
    const family = families.get(key) ?? { n: F.rows, k, entries: middleEntries(F, offsets, k), members: [] };
    family.members.push({ index, constant: F.constant, factors });
    families.set(key, family);
  });
  return [...families.values()];
}

/** Variables that meet the fewest others come first, which keeps the envelope of the Schur complement small. */
function placesOf(families: Family[], count: number): Int32Array {
  const neighbours: bigint[] = Array(count).fill(0n);
  for (const { entries } of count > 100 ? families : []) {
    const variables = [...new Set(entries.map((entry) => entry[2]))];
    const all = variables.reduce((bits, variable) => bits | (1n << BigInt(variable)), 0n);
    for (const variable of variables) neighbours[variable] |= all;
  }
  const ranks = new Map([...new Set(neighbours)].map((bits, k) => [bits, [bits.toString(2).split("1").length, k]]));
  const rank = neighbours.map((bits) => ranks.get(bits) ?? []);
  const places = new Int32Array(count);
  const sorted = range(count).sort((a, b) => rank[a][0] - rank[b][0] || rank[a][1] - rank[b][1]);
  for (const [place, variable] of sorted.entries()) places[variable] = place;
  return places;
}

export function compile(inequalities: readonly AffineMatrix[], cost: Float64Array): Compiled {
  const families = familiesOf(inequalities);
  const places = placesOf(families, cost.length);
  const total = (size: (family: Family) => number): number => families.reduce((sum, family) => sum + size(family), 0);
  const entries = new Float64Array(4 * total((family) => family.entries.length));
  const data = new Float64Array(total(({ n, k, members }) => members.length * n * (n + k)));
  let [e, d] = [0, 0];
  for (const family of families) {
    for (const [a, b, variable, weight] of family.entries.sort((x, y) => places[x[2]] - places[y[2]])) {
      entries[e++] = a;
      entries[e++] = b;
      entries[e++] = places[variable];
      entries[e++] = weight;
    }
    for (const { constant, factors } of family.members) {
      const { n } = family;
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) data[d++] = 0.5 * (constant.data[i * n + j] + constant.data[j * n + i]);
      }
      for (const factor of factors) {
        data.set(factor.data, d);
        d += factor.data.length;
      }
    }
  }
  const placedCost = new Float64Array(cost.length);
  for (const [variable, place] of places.entries()) placedCost[place] = cost[variable];
  const sizes = families.flatMap(({ n, k, members, entries }) => [n, k, members.length, entries.length]);
  const program = {
    cost: rowVector(placedCost),
    families: { rows: families.length, cols: 4, data: Float64Array.from(sizes) },
    entries: { rows: entries.length / 4, cols: 4, data: entries },
    data: rowVector(data),
  };
  return { program, places, order: families.flatMap(({ members }) => members.map(({ index }) => index)) };
}
