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
import { ROOT } from "../../test/support/models.js";
import { peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, timeAsync } from "../timing.js";

/** The upper-bound Toeplitz program at our final horizon, or at 300 taps, which are known to suffice. */
async function finalProgram(input: Plant, upper: number): Promise<{ unit: number; taps: number; data: object }> {
  const plant = parsePlant(input);
  const problem = matchingProblem(youlaFactors(plant, stabilizingGains(plant)), 1e-9);
  const { T, H, tail, unit, U } = problem;
  let taps = 0;
  for await (const { q, estimate } of rounds(problem, 1e-6, new Job({}))) {
    taps = Math.min(q.rows, 300);
    if (estimate <= upper * (1 + 1e-6)) break;
  }
  const markov = toRows(markovParameters(T, tail)).map((row) => toRows({ ...T.D, data: Float64Array.from(row) }));
  return {
    unit,
    taps,
    data: { markov, response: toRows(withRows(H, Math.max(H.rows, taps + tail))), outputs: U.D.rows, taps },
  };
}

async function synthesisRow(name: string, plant: Plant): Promise<number[]> {
  const { upper } = await synthesizeL1(plant);
  const ours = await timeAsync(() => synthesizeL1(plant));
  const { unit, taps, data } = await finalProgram(plant, upper);
  const peers = ["clarabel", "highs"].map((solver) => {
    const { value, seconds } = peer("l1", solver, data);
    requireAgreement(`${name} in ${solver}`, upper, unit * value, 1e-5);
    return seconds;
  });
  printRow(name, `${taps}`, duration(ours), ...peers.flatMap((seconds) => [duration(seconds), ratio(seconds / ours)]));
  return peers.map((seconds) => seconds / ours);
}

printHeader(
  "synthesizeL1 to 1e-6, beside its final upper-bound program alone:",
  "Plant",
  "Taps",
  "peakgain",
  "cvxpy, Clarabel",
  "Ratio",
  "Native HiGHS",
  "Ratio",
);
const plants: { id: string; plant: Plant }[] = JSON.parse(readFileSync(`${ROOT}test/fixtures/optima.json`, "utf8"));
const designs: number[][] = [];
for (const { id, plant } of plants.slice(0, 4)) designs.push(await synthesisRow(id.replace("-optimum", ""), plant));
printRow("geometric mean", "", "", ...[0, 1].flatMap((k) => ["", ratio(geometricMean(designs.map((row) => row[k])))]));
