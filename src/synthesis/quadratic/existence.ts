// The conditions under which a scheduled controller of full order exists (Rieber 2007, section 4.6.1).
import { solve } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { block, blocks, frobenius, identity, type Matrix, range, transpose } from "../../linalg/matrix.js";
import { rowSpaces } from "../../linalg/null-space.js";
import { dual } from "../../linalg/realization.js";
import { onSignals } from "../../model/lft.js";
import { partition } from "../../model/plant.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";
import type { Job } from "../../solvers/job.js";
import { AffineMatrix } from "../../solvers/sdp/expression.js";
import { SemidefiniteModel } from "../../solvers/sdp/model.js";
import { betweenGains } from "../diagonal-gains.js";
import { isHomogeneous } from "./back-off.js";
import type { Point } from "./frame.js";
import {
  channelWeights,
  cornerMultiplier,
  cornersOf,
  dissipate,
  normBound,
  piecesOf,
  vertices,
} from "./inequalities.js";

/**
 * - `polytopic`: the corners, with no multiplier.
 * - `traditional`: scales that commute with the parameters (Apkarian and Gahinet).
 * - `diagonal`: w0 is measured, and S is zero (Corollary 4.4).
 * - `full`: the same for any S. R is at most inv(R~), which keeps it convex, and exact if C0 = D01 = 0 (Corollary 4.5).
 * - `dual`: the side of Y alone, (4.33) to (4.35), which is the first step of Theorem 4.3.
 */
export type Conditions = "polytopic" | "traditional" | "diagonal" | "full" | "dual";

export interface Request {
  readonly conditions: Conditions;
  /** With a level, the smallest X and Y that meet it; otherwise the least level. */
  readonly level?: number;
  /** X Y is at least the square of this. Near 1, the controller has very fast poles. */
  readonly coupling?: number;
  /** Without a level: what a unit of the solution's size costs, beside the level. */
  readonly charge?: number;
  /** The multiplier, if it is given. */
  readonly multiplier?: Matrix;
}

export interface Solution extends Point {
  /** The dual multiplier, and for the traditional structure the primal scale. */
  readonly multiplier?: Matrix;
  readonly scale?: Matrix;
}

/** The system without its last outputs and inputs, and the directions of [x; z] that its controls do not reach. */
function sideOf(system: Realization, nmeas: number, ncon: number): { open: Realization; kernel: Matrix } {
  const { A, B1, B2, C1, D11, D12 } = partition(system, nmeas, ncon);
  const effects = transpose(blocks([B2], [D12]));
  const sizes = range(ncon).map((j) => 1 / (frobenius(block(effects, j, 0, 1, effects.cols)) || 1));
  const { rest } = rowSpaces(betweenGains(effects, sizes, []), 1e-13);
  return { open: { A, B: B1, C: C1, D: D11 }, kernel: transpose(rest) };
}

export async function solveExistence(plant: LftPlant, request: Request, job: Job): Promise<Solution> {
  const { system, parameters, nmeas, ncon } = plant;
  const { conditions, coupling = 1, charge = 0 } = request;
  const [n, r, discrete] = [system.A.rows, channelSize(parameters), plant.dt > 0];
  const sdp = new SemidefiniteModel();
  const Y = sdp.symmetric("Y", n);
  const X = sdp.symmetric("X", n);
  const isPrimal = conditions !== "dual";
  const level = request.level === undefined ? sdp.scalar("level") : AffineMatrix.of(request.level);
  const side = (member: Realization, primal: boolean, multiplier?: AffineMatrix, weight?: AffineMatrix): void => {
    const { open, kernel } = primal ? sideOf(dual(member), ncon, nmeas) : sideOf(member, nmeas, ncon);
    const pieces = piecesOf(open, primal ? X : Y, level, multiplier);
    dissipate(sdp, { ...pieces, discrete, kernel, weight: weight ?? pieces.weight });
  };
  const commuting = (name: string): AffineMatrix =>
    AffineMatrix.blockDiagonal(...parameters.map(({ repeat }) => sdp.symmetric(name, repeat)));
  const signed = (scale: AffineMatrix): AffineMatrix => AffineMatrix.blockDiagonal(scale.times(-1), scale);
  const pair = (first: AffineMatrix, second: AffineMatrix): void => {
    if (first.rows > 0)
      sdp.atLeast(
        AffineMatrix.blocks([
          [first, coupling],
          ["*", second],
        ]),
        0,
      );
  };

  let [multiplier, scale]: (AffineMatrix | undefined)[] = [];
  if (conditions === "polytopic" || r === 0) {
    for (const member of vertices(plant)) for (const primal of isPrimal ? [false, true] : [false]) side(member, primal);
  } else if (conditions === "traditional") {
    const inverse = commuting("J");
    [multiplier, scale] = [signed(inverse), commuting("L")];
    side(system, false, multiplier);
    side(system, true, signed(scale));
    pair(inverse, scale);
  } else {
    multiplier = request.multiplier
      ? AffineMatrix.of(request.multiplier)
      : cornerMultiplier(sdp, parameters, cornersOf(parameters), conditions !== "diagonal");
    side(system, false, multiplier);
    // (4.36): R is the last block of the multiplier's inverse. The controller reads w0, so that input drops out.
    const primal = request.multiplier && solve(request.multiplier, identity(2 * r));
    const inverseR = (primal && solve(block(primal, r, r, r, r), identity(r))) ?? multiplier.block(r, r, r, r);
    const weight = AffineMatrix.blockDiagonal(symmetrized(inverseR), level.timesIdentity(system.D.rows - r - nmeas));
    if (isPrimal) side(onSignals(system, range(system.D.rows), range(system.D.cols - r, r)), true, undefined, weight);
  }
  pair(Y, X);
  if (n > 0 && isHomogeneous(plant)) for (const matrix of [X, Y]) sdp.atLeast(matrix, 1);
  if (request.level === undefined) sdp.atLeast(level, 0);
  const sized = [X, Y, scale, multiplier && !request.multiplier ? normBound(sdp, multiplier) : undefined].filter(
    (matrix): matrix is AffineMatrix => matrix !== undefined && matrix.rows > 0,
  );

  const size = sized.reduce((sum, matrix) => sum.plus(matrix.trace()), AffineMatrix.of(0));
  const result = await (request.level === undefined
    ? sdp.minimize(level.plus(size, charge), { absoluteTolerance: 1e-9, tolerance: 1e-8 }, job)
    : sdp.minimize(size, { tolerance: 0.5 }, job));
  const value = (matrix?: AffineMatrix): Matrix | undefined => matrix && result.unverifiedMatrix(matrix);
  const found = value(multiplier);
  return {
    status: result.status,
    verified: result.verified,
    level: result.unverifiedMatrix(level).data[0],
    Y: result.unverifiedMatrix(Y),
    X: isPrimal ? value(X) : undefined,
    multiplier: found,
    scale: value(scale),
    weights: found && channelWeights(found),
  };
}

function symmetrized(matrix: AffineMatrix | Matrix): AffineMatrix {
  return AffineMatrix.of(matrix).plusTranspose().times(0.5);
}
