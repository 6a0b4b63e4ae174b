// l1 synthesis beside its final linear program in cvxpy and in native HiGHS.
import { readFileSync } from "node:fs";
import { type Plant, synthesizeL1 } from "../../src/index.js";
import { toRows, withRows } from "../../src/linalg/matrix.js";
import { markovParameters } from "../../src/linalg/sequence.js";
import { parsePlant } from "../../src/model/plant.js";
import { Job } from "../../src/solvers/job.js";
import { matchingProblem } from "../../src/synthesis/l1/matching.js";
import { rounds } from "../../src/synthesis/l1/rounds.js";
import { stabilizingGains } from "../../src/synthesis/stabilize.js";
import { youlaFactors } from "../../src/synthesis/youla.js";
import { compleib, hasModel, ROOT } from "../../test/support/models.js";
import { peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, timeAsync } from "../timing.js";

/** The seconds after which a peer is stopped. Its ratio is then a lower limit. */
const LIMIT = 15;

/** The upper-bound Toeplitz program at the first of our horizons that reaches our cost, or at 300 taps if that is less. */
async function finalProgram(
  input: Plant,
  upper: number,
  tolerance: number,
): Promise<{ unit: number; taps: number; data: object }> {
  const plant = parsePlant(input);
  const problem = matchingProblem(youlaFactors(plant, stabilizingGains(plant)), 1e-3 * tolerance);
  const { T, H, tail, unit, U } = problem;
  let taps = 0;
  for await (const { q, estimate } of rounds(problem, tolerance, new Job({}))) {
    taps = Math.min(q.rows, 300);
    if (estimate <= upper * (1 + tolerance)) break;
  }
  const markov = toRows(markovParameters(T, tail)).map((row) => toRows({ ...T.D, data: Float64Array.from(row) }));
  return {
    unit,
    taps,
    data: { markov, response: toRows(withRows(H, Math.max(H.rows, taps + tail))), outputs: U.D.rows, taps },
  };
}

async function synthesisRow(name: string, plant: Plant, tolerance: number): Promise<number[]> {
  const { lower, upper, controller } = await synthesizeL1(plant, { tolerance });
  const ours = await timeAsync(() => synthesizeL1(plant, { tolerance }));
  const { unit, taps, data } = await finalProgram(plant, upper, tolerance);
  const peers = ["clarabel", "highs"].map((solver) => {
    const { value, seconds } = peer<{ value: number | null; seconds: number }>("l1", solver, { ...data, limit: LIMIT });
    if (value !== null)
      requireAgreement(`${name} in ${solver}`, upper, unit * value, Math.max(1e-5, 1 - lower / upper));
    const more = value === null ? "over " : "";
    return { factor: seconds / ours, cells: [more + duration(seconds), more + ratio(seconds / ours)] };
  });
  const sizes = [tolerance.toExponential(), `${taps}`, `${controller.A.length}`];
  printRow(name, ...sizes, duration(ours), ...peers.flatMap(({ cells }) => cells));
  return peers.map(({ factor }) => factor);
}

printHeader(
  "synthesizeL1, beside its final upper-bound program alone:",
  ...["Plant", "Tolerance", "Taps", "Order", "peakgain", "cvxpy, Clarabel", "Ratio", "Native HiGHS", "Ratio"],
);
const plants: { id: string; plant: Plant }[] = JSON.parse(readFileSync(`${ROOT}test/fixtures/optima.json`, "utf8"));
const designs: number[][] = [];
const printMean = (title: string): void =>
  printRow(title, "", "", "", "", ...[0, 1].flatMap((k) => ["", ratio(geometricMean(designs.map((row) => row[k])))]));
for (const { id, plant } of plants.slice(0, 4))
  designs.push(await synthesisRow(id.replace("-optimum", ""), plant, 1e-6));
printMean("geometric mean of the papers' examples");
for (const name of ["he1", "rea1", "psm", "dis1", "rea4", "dis5"]) {
  if (hasModel(`json/compleib-${name}.json`)) designs.push(await synthesisRow(name, compleib(name), 1e-3));
}
printMean("geometric mean of all");
