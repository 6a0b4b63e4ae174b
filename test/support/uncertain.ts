// Plain ways to measure uncertain systems, which share nothing with the library's.
import { build, toRows } from "../../src/linalg/matrix.js";
import { plainSolve } from "./plain.js";

export { randomLft } from "./random.js";

const matrixOf = (rows, cols) => build(rows.length, cols, (i, j) => rows[i][j]);
const dot = (x, y) => x.reduce((sum, own, k) => sum + own * y[k], 0);
const absoluteSum = (x) => x.reduce((sum, own) => sum + Math.abs(own), 0);

/** [A B; C D] of an LFT at these parameters. */
export function plainMember({ A, B, C, D, parameters }, values) {
  const gains = parameters.flatMap(({ repeat = 1 }, i) => Array(repeat).fill(values[i]));
  const [n, m] = [A.length, gains.length];
  const S = [...A.map((row, i) => [...row, ...B[i]]), ...D.map((row, i) => [...(C[i] ?? []), ...row])];
  const loop = build(m, m, (i, j) => Number(i === j) - gains[i] * D[i][j]);
  const fed = gains.map((gain, i) => S[n + i].map((x) => gain * x));
  const signals = toRows(plainSolve(loop, matrixOf(fed, S[0].length)));
  const outside = (_, k) => k < n || k >= n + m;
  const closed = S.map((row) => row.map((x, j) => signals.reduce((sum, own, k) => sum + row[n + k] * own[j], x)));
  return closed.filter(outside).map((row) => row.filter(outside));
}

/** The output at the last time, from rest. */
export function replay(system, { parameters, input, output }) {
  const n = system.A.length;
  let signals = Array(n).fill(0);
  for (const [k, values] of parameters.entries()) {
    const given = [...signals.slice(0, n), ...input[k]];
    signals = plainMember(system, values).map((row) => dot(row, given));
  }
  return signals[n + output];
}

const stepBack = (row, S) => S[0].map((_, j) => row.reduce((sum, x, i) => sum + x * S[i][j], 0));

/** The largest peak of any output under these members, the newest first. */
export function peakAlong(members, n) {
  const peaks = members[0].slice(n).map((first) => {
    let [row, sum] = [first, absoluteSum(first.slice(n))];
    for (const S of members.slice(1)) {
      row = stepBack(row.slice(0, n), S);
      sum += absoluteSum(row.slice(n));
    }
    return sum;
  });
  return Math.max(...peaks);
}

/** `count` values of each parameter, in all combinations. */
export function gridOf({ parameters }, count) {
  const along = ({ min, max }) => Array.from({ length: count }, (_, k) => min + ((max - min) * k) / (count - 1));
  return parameters.reduce((heads, own) => heads.flatMap((head) => along(own).map((x) => [...head, x])), [[]]);
}

export function gridGain(system, count, samples) {
  const gains = gridOf(system, count).map((values) =>
    peakAlong(Array(samples).fill(plainMember(system, values)), system.A.length),
  );
  return Math.max(...gains);
}

/** The largest peak over all sequences on the grid of this length, whose steps keep to `maxStep`. */
export function bruteGain(system, count, length, maxStep = system.parameters.map(() => Infinity)) {
  const [grid, n] = [gridOf(system, count), system.A.length];
  const members = grid.map((values) => plainMember(system, values));
  const near = grid.map((own) =>
    grid.flatMap((other, k) => (own.every((x, i) => Math.abs(x - other[i]) <= maxStep[i] * (1 + 1e-12)) ? [k] : [])),
  );
  const best = (row, at, left) =>
    absoluteSum(row.slice(n)) +
    (left === 0 ? 0 : Math.max(...near[at].map((k) => best(stepBack(row.slice(0, n), members[k]), k, left - 1))));
  return Math.max(...members.flatMap((S, k) => S.slice(n).map((row) => best(row, k, length - 1))));
}
