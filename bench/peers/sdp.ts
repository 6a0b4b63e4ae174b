// The semidefinite programs of Rieber's example beside cvxpy and Clarabel. Both sides build each model and solve it.
import { readFileSync } from "node:fs";
import { centredOrThrow } from "../../src/analysis/robust/verdicts.js";
import { type StarProgram, withMultipliers, withPolynomial } from "../../src/analysis/robust-star/inequalities.js";
import { sequenceVertices } from "../../src/analysis/robust-star/vertices.js";
import { range, toRows } from "../../src/linalg/matrix.js";
import { robustHeadBound } from "../../src/methods/index.js";
import { tailLft } from "../../src/methods/semidefinite/tail.js";
import { lftBlocks, parseUncertain } from "../../src/model/uncertain.js";
import { peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, timeAsync } from "../timing.js";

const { uncertain } = JSON.parse(readFileSync(new URL("../../test/fixtures/robust.json", import.meta.url), "utf8"));
const lft = centredOrThrow(parseUncertain(uncertain));
const blocks = Object.fromEntries(Object.entries(lftBlocks(lft)).map(([name, X]) => [name, toRows(X)]));
/** Near the best rate of every ellipsoid here. */
const RATE = 0.25;

const vertices = (step: number, times: number): number[][] =>
  sequenceVertices(lft, [step, step], times).map((rows) => rows.flat());

async function row(name: string, ours: () => Promise<number>, job: string, data: object): Promise<number> {
  const found = await ours();
  const own = await timeAsync(ours);
  const { value, seconds } = peer("sdp", job, { blocks, ...data });
  requireAgreement(name, found, value, 1e-5);
  printRow(name, duration(seconds), duration(own), ratio(seconds / own), Math.abs(found / value - 1).toExponential(0));
  return seconds / own;
}

async function solved({ sdp, level }: StarProgram): Promise<number> {
  return (await sdp.minimize(level, { tolerance: 1e-6 })).objective;
}

function tailRow(name: string, last: number, step: number): Promise<number> {
  const own = vertices(step, last + 2);
  const ours = () => solved(withMultipliers(last < 0 ? lft : tailLft(lft, last), own, RATE));
  return row(name, ours, "ellipsoid", { vertices: own, rate: RATE });
}

function polynomialRow(name: string, step: number): Promise<number> {
  const pairs = sequenceVertices(lft, [step, step], 2);
  return row(name, () => solved(withPolynomial(lft, 2, pairs, RATE)), "polynomial", { pairs, rate: RATE });
}

function headRow(name: string, last: number, step: 0 | 2, nested = false): Promise<number> {
  const options = {
    last,
    variation: step ? "arbitrary" : "constant",
    multipliers: nested ? "nested" : "full",
  } as const;
  const data = { vertices: range(last + 1).map((k) => vertices(step, k + 1)), nested };
  return row(name, async () => (await robustHeadBound(uncertain, options)).upper, "head", data);
}

printHeader(
  "The semidefinite programs of the thesis' example. A head is all of its programs, and the others are one program, at one rate:",
  "Problem",
  "cvxpy, Clarabel",
  "peakgain",
  "Ratio",
  "Difference",
);
const ratios = [
  await tailRow("star norm, 25 variables", -1, 0),
  await headRow("head to N = 2", 2, 0),
  await headRow("head to N = 5, up to 301 variables", 5, 0),
  await headRow("head to N = 5, reduction (b), 606 variables", 5, 0, true),
  await headRow("varying head to N = 2, up to 66 blocks", 2, 2),
  await tailRow("tail after N = 2, 277 variables", 2, 0),
  await tailRow("tail after N = 5, 817 variables", 5, 0),
  await tailRow("varying tail after N = 1, 132 blocks", 1, 2),
  await polynomialRow("quadratic ellipsoid, constant parameters, 311 variables", 0),
  await polynomialRow("quadratic ellipsoid, limited rates", 0.5),
  await polynomialRow("quadratic ellipsoid, arbitrary variation", 2),
];
printRow("geometric mean", "", "", ratio(geometricMean(ratios)), "");
