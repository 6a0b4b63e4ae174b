// l1 synthesis beside its final linear programs in cvxpy and in native HiGHS.
import { readFileSync } from "node:fs";
import { type Plant, synthesizeL1 } from "../../src/index.js";
import { toRows, withRows } from "../../src/linalg/matrix.js";
import { markovParameters } from "../../src/linalg/sequence.js";
import { parsePlant } from "../../src/model/plant.js";
import { Job } from "../../src/solvers/job.js";
import { lowerBound } from "../../src/synthesis/l1/certificate.js";
import { type Matching, matchingProblem, tapLimit } from "../../src/synthesis/l1/matching.js";
import { rounds } from "../../src/synthesis/l1/rounds.js";
import { stabilizingGains } from "../../src/synthesis/stabilize.js";
import { youlaFactors } from "../../src/synthesis/youla.js";
import { compleib, hasModel, ROOT } from "../../test/support/models.js";
import { peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, timeAsync } from "../timing.js";

/** The seconds after which a peer is stopped. Its ratio is then a lower limit. */
const LIMITS = { papers: 30, models: 10 };
/** Clarabel looks at its clock too seldom to be given more taps than this. */
const MOST_TAPS = { clarabel: 300, highs: Infinity };

/** The first of our horizons at which both bounds meet the tolerance. */
async function finalTaps(problem: Matching, tolerance: number): Promise<number> {
  for await (const { q, estimate, certificate } of rounds(problem, tolerance, new Job({}))) {
    if (certificate && lowerBound(certificate) >= (1 - tolerance) * estimate) return q.rows;
  }
  throw new Error("The gap did not close.");
}

function programData({ T, H, tail, U }: Matching, taps: number): object {
  const markov = toRows(markovParameters(T, tail)).map((row) => toRows({ ...T.D, data: Float64Array.from(row) }));
  return { markov, response: toRows(withRows(H, Math.max(H.rows, taps + tail))), outputs: U.D.rows, taps };
}

async function synthesisRow(name: string, input: Plant, tolerance: number, limit: number): Promise<number[]> {
  const { upper, controller } = await synthesizeL1(input, { tolerance });
  const ours = await timeAsync(() => synthesizeL1(input, { tolerance }));
  const plant = parsePlant(input);
  const problem = matchingProblem(youlaFactors(plant, stabilizingGains(plant)), 1e-3 * tolerance);
  const taps = await finalTaps(problem, tolerance);
  const peers = Object.entries(MOST_TAPS).map(([solver, most]) => {
    const box = solver === "highs" ? { box: tapLimit(problem, taps) } : {};
    const data = { ...programData(problem, Math.min(taps, most)), ...box, limit };
    const { value: bounds, seconds } = peer<{ value: (number | null)[]; seconds: number }>("l1", solver, data);
    for (const bound of bounds.filter((value) => value !== null))
      requireAgreement(`${name} in ${solver}`, upper, problem.unit * bound, Math.max(1e-5, 2 * tolerance));
    const more = bounds.includes(null) ? "over " : "";
    return { factor: seconds / ours, cells: [more + duration(seconds), more + ratio(seconds / ours)] };
  });
  const sizes = [tolerance.toExponential(), `${taps}`, `${controller.A.length}`];
  printRow(name, ...sizes, duration(ours), ...peers.flatMap(({ cells }) => cells));
  return peers.map(({ factor }) => factor);
}

printHeader(
  "synthesizeL1, beside its final upper-bound program in cvxpy, and its final pair of programs in HiGHS:",
  ...["Plant", "Tolerance", "Taps", "Order", "peakgain", "cvxpy, Clarabel", "Ratio", "Native HiGHS", "Ratio"],
);
const plants: { id: string; plant: Plant }[] = JSON.parse(readFileSync(`${ROOT}test/fixtures/optima.json`, "utf8"));
// The peers are timed after their imports, and we after the JavaScript has been compiled.
for (let run = 0; run < 100; run++) for (const { plant } of plants.slice(0, 3)) await synthesizeL1(plant);
const designs: number[][] = [];
const printMean = (title: string): void =>
  printRow(title, "", "", "", "", ...[0, 1].flatMap((k) => ["", ratio(geometricMean(designs.map((row) => row[k])))]));
for (const { id, plant } of plants.slice(0, 4))
  designs.push(await synthesisRow(id.replace("-optimum", ""), plant, 1e-6, LIMITS.papers));
printMean("geometric mean of the papers' examples");
for (const name of ["he1", "rea1", "psm", "dis1", "rea4", "dis5"]) {
  if (hasModel(`json/compleib-${name}.json`))
    designs.push(await synthesisRow(name, compleib(name), 1e-3, LIMITS.models));
}
printMean("geometric mean of all");
