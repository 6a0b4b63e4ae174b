// A static design for 50 states beside the same linear program in cvxpy.
import { synthesizeSuperstable } from "../../src/index.js";
import { identity, toRows } from "../../src/linalg/matrix.js";
import { Job } from "../../src/solvers/job.js";
import { bestMargin } from "../../src/synthesis/superstable/best-margin.js";
import { parseStaticProblem } from "../../src/synthesis/superstable/problem.js";
import { seeded } from "../../test/support/random.js";
import { peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, timeAsync } from "../timing.js";

const STATES = 50;

/** A random plant that is not superstable, with a random gain hidden in it that makes it so. */
function plantWith(controls: number, measurements: number, dt: number) {
  const random = seeded(controls + measurements);
  const B = random.rows(STATES, controls);
  const C = measurements === STATES ? toRows(identity(STATES)) : random.rows(measurements, STATES);
  const K = random.rows(controls, measurements);
  const fed = (i: number, j: number): number =>
    K.reduce((sum, row, u) => row.reduce((inner, gain, y) => inner + B[i][u] * gain * C[y][j], sum), 0);
  const A = random
    .rows(STATES, STATES)
    .map((row, i) => row.map((x, j) => (0.8 * x + fed(i, j)) / STATES - (dt === 0 && i === j ? 1 : 0)));
  return { A, B, C, dt };
}

async function designRow(controls: number, measurements: number, dt: number): Promise<number[]> {
  const plant = plantWith(controls, measurements, dt);
  const ofState = measurements === STATES;
  const name = `${dt > 0 ? "discrete" : "continuous"}, ${controls} controls, ${ofState ? "the state" : `${measurements} measurements`}`;
  const { margin } = await synthesizeSuperstable(plant);
  const whole = await timeAsync(() => synthesizeSuperstable(plant));
  const design = await timeAsync(() => bestMargin(parseStaticProblem(plant, undefined), new Job({})));
  const { value, seconds } = peer("superstable", "clarabel", { ...plant, C: ofState ? null : plant.C });
  requireAgreement(name, margin, value, 1e-5);
  printRow(name, duration(seconds), duration(design), ratio(seconds / design), duration(whole), ratio(seconds / whole));
  return [seconds / design, seconds / whole];
}

printHeader(
  `The static gain with the best margin for ${STATES} states. The design is the same linear program, and its check. The whole call to synthesizeSuperstable also proves the loop's true peak gain, which the peer does not compute:`,
  "Plant",
  "cvxpy, Clarabel",
  "Design",
  "Ratio",
  "Whole call",
  "Ratio",
);
const ratios = [
  await designRow(5, STATES, 1),
  await designRow(10, STATES, 1),
  await designRow(25, STATES, 0),
  await designRow(5, 10, 0),
  await designRow(10, 10, 1),
];
const [design, whole] = [0, 1].map((k) => ratio(geometricMean(ratios.map((pair) => pair[k]))));
printRow("geometric mean", "", "", design, "", whole);
