// Uncertain plants, and loops around them simulated with none of the library's algebra.
import { build, toRows } from "../../src/linalg/matrix.js";
import { plainSolve } from "./plain.js";
import { continuousSystem, discreteSystem } from "./random.js";

function times(M, x) {
  return M.map((row) => {
    let sum = 0;
    for (let j = 0; j < row.length; j++) sum += row[j] * x[j];
    return sum;
  });
}
const largestBy = (size, candidates) =>
  candidates.map((own) => [size(own), own]).reduce((a, b) => (a[0] >= b[0] ? a : b))[1];
const plus = (x, y) => x.map((entry, i) => entry + y[i]);
const sizeOf = (parameters) => parameters.reduce((sum, { repeat = 1 }) => sum + repeat, 0);

/** The next state (or its derivative) and the outputs after z0, for an LFT at these values of its parameters. */
export function plainStep({ A, B, C, D, parameters }, x, input, values) {
  const r = sizeOf(parameters);
  const gains = parameters.flatMap(({ repeat = 1 }, i) => Array(repeat).fill(values[i]));
  const z = plus(times(C, x), times(D, [...Array(r).fill(0), ...input]));
  const loop = build(r, r, (i, j) => Number(i === j) - gains[i] * D[i][j]);
  const w =
    r === 0
      ? []
      : plainSolve(
          loop,
          build(r, 1, (i) => gains[i] * z[i]),
        ).data;
  const all = [...w, ...input];
  return { state: plus(times(A, x), times(B, all)), output: plus(times(C, x), times(D, all)).slice(r) };
}

export function normalized({ ranges }, values) {
  return values.map((x, i) => (2 * x - ranges[i].min - ranges[i].max) / (ranges[i].max - ranges[i].min || 1));
}

/** The matrices of the closed loop at these parameters, found by probing the plant and the controller. */
export function plainLoop(plant, controller, values) {
  const K = controller.ranges ? controller : { ...controller, parameters: [] };
  const own = controller.ranges ? normalized(controller, values) : [];
  const [n, order, { nmeas, ncon }] = [plant.A.length, K.A.length, plant];
  const inputs = plant.D[0].length - sizeOf(plant.parameters) - ncon;
  const columns = Array.from({ length: n + order + inputs }, (_, j) => {
    const unit = Array.from({ length: n + order + inputs }, (_, i) => Number(i === j));
    const [x, xK, w] = [unit.slice(0, n), unit.slice(n, n + order), unit.slice(n + order)];
    const around = (u) => {
      const open = plainStep(plant, x, [...w, ...u], values);
      const control = plainStep(K, xK, nmeas > 0 ? open.output.slice(-nmeas) : x, own);
      return {
        u: control.output,
        all: [...open.state, ...control.state, ...open.output.slice(0, open.output.length - nmeas)],
      };
    };
    const free = around(Array(ncon).fill(0)).u;
    const probes = free.map((_, k) => around(free.map((_, i) => Number(i === k))).u);
    const loop = build(ncon, ncon, (i, k) => Number(i === k) - (probes[k][i] - free[i]));
    return around([
      ...plainSolve(
        loop,
        build(ncon, 1, (i) => free[i]),
      ).data,
    ]).all;
  });
  const part = (top, rows, left, cols) => toRows(build(rows, cols, (i, j) => columns[left + j][top + i]));
  const [states, outputs] = [n + order, columns[0].length - n - order];
  return {
    A: part(0, states, 0, states),
    B: part(0, states, states, inputs),
    C: part(states, outputs, 0, states),
    D: part(states, outputs, states, inputs),
    dt: plant.dt,
  };
}

/** The corners, the centre and some random points of the box. */
export function samplePoints({ parameters }, random, count = 2) {
  const corners = parameters.reduce(
    (heads, { min, max }) =>
      heads.flatMap((head) => [
        [...head, min],
        [...head, max],
      ]),
    [[]],
  );
  const inner = (share) => parameters.map(({ min, max }) => min + share() * (max - min));
  return [...corners, inner(() => 0.5), ...Array.from({ length: count }, () => inner(random.uniform))];
}

/** The largest peak of an output that any input reaches while the loop switches, with the switching chosen greedily too. */
export function switchedPeak(loops, random, horizon = 150) {
  const size = (row) => row.reduce((sum, x) => sum + Math.abs(x), 0);
  const transposed = (M) => (M[0] ?? []).map((_, j) => M.map((row) => row[j]));
  const duals = loops.map(({ A, B }) => ({ A: transposed(A), B: transposed(B) }));
  const policies = [
    (row) => largestBy(({ A }) => size(times(A, row)), duals),
    () => duals[random.integer(0, duals.length - 1)],
  ];
  let peak = 0;
  for (const last of loops) {
    for (const [i, first] of last.C.entries()) {
      for (const choose of policies) {
        let [row, sum] = [first, size(last.D[i])];
        for (let k = 0; k < horizon && size(row) > 1e-16 * size(first); k++) {
          const loop = choose(row);
          [row, sum] = [times(loop.A, row), sum + size(times(loop.B, row))];
        }
        peak = Math.max(peak, sum);
      }
    }
  }
  return peak;
}

/** What is left of a random state, the controller's included, after switching at random and towards growth. */
export function leftAfterSwitching(loops, random, horizon) {
  const norm = (x) => Math.sqrt(times([x], x)[0]);
  const policies = [
    (x) =>
      largestBy(
        norm,
        loops.map(({ A }) => times(A, x)),
      ),
    (x) => times(loops[random.integer(0, loops.length - 1)].A, x),
  ];
  return Math.max(
    ...policies.map((step) => {
      let x = loops[0].A.map(random.normal);
      // A random state holds every mode, and one that does not decay would keep it above this.
      for (let k = 0; k < horizon && norm(x) > 1e-20; k++) x = step(x);
      return norm(x);
    }),
  );
}

/** An LFT plant with every block filled, whose parameters have lopsided ranges and a loop gain of about `strength`. */
export function randomPlant(
  random,
  { n = 3, repeats = [1], nw = 1, nz = 1, nmeas = 1, ncon = 1, dt = 1, strength = 0.05 },
) {
  const r = repeats.reduce((sum, repeat) => sum + repeat, 0);
  const [p, q] = [r + nz + nmeas, r + nw + ncon];
  const system = dt > 0 ? discreteSystem(random, n, p, q, 0.95) : continuousSystem(random, n, p, q, 0.05);
  const weak = (row, i) => row.map((x) => (i < r ? (x * strength) / r : x));
  const parameters = repeats.map((repeat) => ({ min: -0.5, max: 1.5, repeat }));
  return { ...system, C: system.C.map(weak), D: system.D.map(weak), nmeas, ncon, parameters };
}
