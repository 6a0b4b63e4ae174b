import { create } from "../arena";
import { addScaled, copy, Matrix, scaled, view, zeros } from "../linalg/matrix";
import { bytes, dot, largest } from "../linalg/vector";
import { factorNewton, Newton } from "./newton";
import { AbsoluteProgram } from "./program";

const REFINEMENTS = 4;
/** While the mean product of slack and multiplier is above this, a step needs no refinement. */
const ROUGH = 1e-8;

/** The second row of a one-sided term keeps a slack of 1 and a multiplier of 0. */
@unmanaged
export class AbsolutePoint {
  z!: Matrix;
  slacks!: Matrix;
  multipliers!: Matrix;
  /** The cost, the gap, the largest primal residual and the largest dual residual. */
  facts!: Matrix;
  /** Empty in a starting point. */
  primalResidual!: Matrix;
  dualResidual!: Matrix;
}

function measured(program: AbsoluteProgram, point: AbsolutePoint): AbsolutePoint {
  const primal = addScaled(addScaled(program.apply(point.z), 1, point.slacks), -1, program.limits);
  for (let k = 0; k < primal.size; k++) if (point.multipliers.item(k) === 0) primal.setItem(k, 0);
  const dual = addScaled(program.applyTransposed(point.multipliers), 1, program.cost);
  point.primalResidual = primal;
  point.dualResidual = dual;
  point.facts = zeros(1, 4);
  point.facts.setItem(0, dot(point.z.size, point.z.data, program.cost.data));
  point.facts.setItem(1, gapOf(point));
  point.facts.setItem(2, largest(primal.size, primal.data));
  point.facts.setItem(3, largest(dual.size, dual.data));
  return point;
}

/** Solves Newton's equations, refined until they hold to `accuracy`. */
function refinedSolve(newton: Newton, rz: Matrix, ry: Matrix, accuracy: f64): Matrix {
  const step = newton.solve(rz, ry);
  const dz = view(1, rz.size, step.data);
  const dy = view(1, ry.size, step.at(0, rz.size));
  for (let pass = 0; pass < REFINEMENTS && accuracy < Infinity; pass++) {
    const restZ = addScaled(copy(rz), -1, newton.program.applyTransposed(dy));
    const restY = addScaled(copy(ry), -1, newton.program.apply(dz));
    for (let k = 0; k < ry.size; k++) if (newton.D.item(k) > 0) restY.add(0, k, dy.item(k) / newton.D.item(k));
    if (max(largest(restZ.size, restZ.data), largest(restY.size, restY.data)) <= accuracy) break;
    addScaled(step, 1, newton.solve(restZ, restY));
  }
  return step;
}

/** The change of the point that takes each product of slack and multiplier down by `excess`. */
function direction(
  newton: Newton,
  point: AbsolutePoint,
  rz: Matrix,
  rp: Matrix,
  excess: Matrix,
  accuracy: f64,
): AbsolutePoint {
  const y = point.multipliers;
  const ry = zeros(1, y.size);
  for (let k = 0; k < y.size; k++) if (y.item(k) > 0) ry.setItem(k, excess.item(k) / y.item(k) - rp.item(k));
  const step = refinedSolve(newton, rz, ry, accuracy);
  const change = create<AbsolutePoint>();
  change.z = view(1, rz.size, step.data);
  change.multipliers = view(1, y.size, step.at(0, rz.size));
  change.slacks = zeros(1, y.size);
  for (let k = 0; k < y.size; k++) {
    if (y.item(k) === 0) continue;
    change.slacks.setItem(k, -(excess.item(k) + point.slacks.item(k) * change.multipliers.item(k)) / y.item(k));
  }
  return change;
}

/** The length, at most 1, that goes this share of the way to where an entry of x reaches zero. */
function stepLength(x: Matrix, change: Matrix, share: f64): f64 {
  let fastest = f64x2.splat(share);
  const even = x.size & ~1;
  // 0 / 0, from a row that does not exist, is passed over.
  for (let at: usize = 0, end = bytes(even), from = x.data, by = change.data; at < end; at += 16) {
    fastest = f64x2.pmax(fastest, f64x2.neg(f64x2.div(v128.load(by + at), v128.load(from + at))));
  }
  const last = even < x.size && x.item(even) > 0 ? -change.item(even) / x.item(even) : 0;
  return share / max(last, max(f64x2.extract_lane(fastest, 0), f64x2.extract_lane(fastest, 1)));
}

function moved(point: AbsolutePoint, change: AbsolutePoint, share: f64): AbsolutePoint {
  const next = create<AbsolutePoint>();
  const primal = stepLength(point.slacks, change.slacks, share);
  const dual = stepLength(point.multipliers, change.multipliers, share);
  next.z = addScaled(copy(point.z), primal, change.z);
  next.slacks = addScaled(copy(point.slacks), primal, change.slacks);
  next.multipliers = addScaled(copy(point.multipliers), dual, change.multipliers);
  return next;
}

function gapOf(point: AbsolutePoint): f64 {
  return dot(point.slacks.size, point.slacks.data, point.multipliers.data);
}

/** One predictor-corrector step (Mehrotra) from a point with positive slacks and multipliers. */
export function absoluteValueStep(program: AbsoluteProgram, point: AbsolutePoint): AbsolutePoint {
  const size = point.slacks.size;
  const D = zeros(1, size);
  const excess = zeros(1, size);
  let count = 0;
  for (let k = 0; k < size; k++) {
    D.setItem(k, point.multipliers.item(k) / point.slacks.item(k));
    excess.setItem(k, point.multipliers.item(k) * point.slacks.item(k));
    count += i32(D.item(k) > 0);
  }
  if (point.primalResidual.size === 0) measured(program, point);
  const newton = factorNewton(program, D);
  const rz = scaled(point.dualResidual, -1);
  const rp = point.primalResidual;
  const gap = gapOf(point);

  const predictor = direction(newton, point, rz, rp, excess, Infinity);
  const shrinkage = min(1, gapOf(moved(point, predictor, 1)) / gap);
  const target = (shrinkage * shrinkage * shrinkage * gap) / f64(count);
  for (let k = 0; k < size; k++) excess.add(0, k, predictor.slacks.item(k) * predictor.multipliers.item(k) - target);
  const mean = gap / f64(count);
  const accuracy = mean > ROUGH ? Infinity : max(1e-10, 1e-2 * mean);
  const next = moved(point, direction(newton, point, rz, rp, excess, accuracy), 0.995);

  return measured(program, next);
}
