// A 2x2 design for the peak of the controls under an H-infinity bound on the sensitivity, beside the thesis' SDP.
import { impulseResponse, type Plant, synthesizeMultiObjective, type Term } from "../../src/index.js";
import { add, blocks, identity, type Matrix, product, scaled, toRows, zeros } from "../../src/linalg/matrix.js";
import { scaledQDesign, youlaFactors } from "../../src/methods/index.js";
import { parseMatrix } from "../../src/model/parse-numbers.js";
import { peer } from "../python.js";
import { duration, printHeader, printRow, ratio, requireAgreement, timeAsync } from "../timing.js";

const TAPS = 20;
const BOUND = 3;

// An unstable plant in block companion form, whose deadbeat gains can be read off. The disturbance adds to y.
const [A0, A1] = [
  [
    [-0.9, 0.3],
    [0.2, -0.4],
  ],
  [
    [1.2, 0.5],
    [-0.6, 0.7],
  ],
].map((rows) => parseMatrix(rows, "A"));
const [I, O] = [identity(2), zeros(2, 2)];
const rows = (...parts: Matrix[][]): number[][] => toRows(blocks(...parts));
const plant: Plant = {
  A: rows([O, I], [A0, A1]),
  B: rows([O, O], [O, I]),
  C: rows([O, O], [I, O], [I, O]),
  D: rows([O, I], [I, O], [I, O]),
  dt: 1,
  nmeas: 2,
  ncon: 2,
};
const [F, L] = [blocks([A0, A1]), blocks([A1], [add(A0, product(A1, A1))])].map((X) => toRows(scaled(X, -1)));
const factors = youlaFactors(plant, { F, L });
const terms: Term[] = [
  { norm: "peak", outputs: [0, 1] },
  { norm: "hinf", outputs: [2, 3], bound: BOUND },
];

const [H, U, V] = [factors.H, factors.U, factors.V].map((system) => impulseResponse(system, { samples: 9 }));
const { value, seconds } = peer("multi-objective", "clarabel", { H, U, V, taps: TAPS, bound: BOUND });
printHeader(
  `Peak gain under an H-infinity bound, 2x2, 4 states. The thesis' SDP with ${TAPS} taps takes ${duration(seconds)} in cvxpy with Clarabel:`,
  ...["Design", "Cost", "peakgain", "Ratio"],
);
const designs: [string, number, () => Promise<{ upper: number }>][] = [
  [`scaledQDesign, ${TAPS} taps, by cuts`, 1e-5, () => scaledQDesign(factors, { terms, taps: TAPS })],
  [
    "synthesizeMultiObjective to 3e-3, with its lower bound",
    1e-2,
    () => synthesizeMultiObjective(plant, { terms, tolerance: 3e-3 }),
  ],
];
for (const [name, tolerance, design] of designs) {
  const start = performance.now();
  const { upper } = await design();
  const once = (performance.now() - start) / 1000;
  const ours = once > 3 ? once : await timeAsync(design);
  requireAgreement(name, upper, value, tolerance);
  printRow(name, upper.toPrecision(7), duration(ours), ratio(seconds / ours));
}
