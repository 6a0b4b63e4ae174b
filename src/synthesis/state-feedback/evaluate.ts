import { sections, supportBounds, zonotopeWeights } from "../../engine/geometry.js";
import { describe, invalid, PeakgainError, plural } from "../../errors.js";
import { locate } from "../../geometry/fan.js";
import {
  extents,
  inUnits,
  pickRows,
  type RoundPolytope,
  rounded,
  stalled,
  unitsNear,
} from "../../geometry/polytope.js";
import {
  build,
  frobenius,
  identity,
  largest,
  type Matrix,
  product,
  range,
  rowVector,
  scaled,
  transpose,
} from "../../linalg/matrix.js";
import { parseList } from "../../model/parse-numbers.js";
import {
  type Law,
  type ParsedExplicit,
  type ParsedGenerators,
  type ParsedLaw,
  type ParsedRows,
  type PointLaw,
  parseLaw,
} from "./law.js";

export type Controller = (x: Float64Array) => number[];

/** A search starts from a sector that the signs of this many states choose. */
export const SIGNS = 8;
/** A control that reduces the rows by this factor is as good as one that makes them zero. */
export const EXACT = 1e15;

/** For each pattern of signs, with bit j set where state j is negative, a sector in the middle of that orthant. */
export function startingSectors({ points, fan }: ParsedExplicit): Int32Array {
  const sizes = extents(points);
  const middle = (signs: number): Float64Array =>
    Float64Array.from(sizes, (size, j) => (j < SIGNS && (signs >> j) & 1 ? -size : size));
  return Int32Array.from(range(2 ** Math.min(SIGNS, points.cols)), (signs) => locate(fan, middle(signs), 0));
}

function bySectors(law: ParsedExplicit): Controller {
  const { fan, gains } = law;
  const [n, ncon] = [law.points.cols, law.controls.cols];
  const starts = startingSectors(law);
  return (x) => {
    let signs = 0;
    for (let j = 0; j < n && j < SIGNS; j++) signs |= Number(x[j] < 0) << j;
    let entry = locate(fan, x, starts[signs]) * ncon * n;
    const u = new Array<number>(ncon);
    for (let i = 0; i < ncon; i++) {
      let sum = 0;
      for (let j = 0; j < n; j++) sum += gains[entry++] * x[j];
      u[i] = sum;
    }
    return u;
  };
}

/** The vertices or generators as the rows of Q, in the coordinates x' `back`, in which their hull is round. */
export function roundedPoints({ points }: PointLaw): RoundPolytope {
  const round = rounded(points);
  if (round.Q.cols < points.cols) throw invalid("The law's vertices or generators do not span every direction.");
  return round;
}

function byWeights(law: ParsedExplicit | ParsedGenerators): Controller {
  const { Q, back } = roundedPoints(law);
  const G = transpose(Q);
  const controlAt = (direction: Matrix): Matrix => {
    if (law.form === "generators") {
      const weights = zonotopeWeights(G, direction);
      if (!weights) throw stalled();
      return product(weights, law.controls);
    }
    const { bounds, rows, weights } = supportBounds(Q, direction, Infinity);
    if (Number.isNaN(bounds.data[0])) throw stalled();
    return product(weights, pickRows(law.controls, Array.from(rows.data)));
  };
  return (x) => {
    const size = largest(rowVector(x));
    if (size === 0) return range(law.controls.cols).fill(0);
    const turned = product(rowVector(x.map((entry) => entry / size)), back);
    const length = frobenius(turned);
    return Array.from(controlAt(scaled(turned, 1 / length)).data, (u) => u * length * size + 0);
  };
}

/** The rows with each control in a unit in which its largest entry is near 1, and those units. */
export function balancedRows({ U }: ParsedRows): { U: Matrix; units: number[] } {
  const units = unitsNear(extents(U)).map((size) => 1 / size);
  return { U: inUnits(U, null, units), units };
}

function byRows(law: ParsedRows): Controller {
  const { U, units } = balancedRows(law);
  const columns = transpose(law.X);
  return (x) => {
    const values = product(rowVector(x), columns);
    const size = largest(values);
    if (size === 0 || !(size < Infinity)) return units.map(() => size);
    const { data } = sections(
      build(U.rows, 1, (i) => values.data[i] / size),
      U,
      identity(1),
      EXACT,
    );
    if (data.some(Number.isNaN)) throw stalled();
    return units.map((unit, j) => data[j] * unit * size + 0);
  };
}

function byProgram(law: ParsedLaw): Controller {
  return law.form === "rows" ? byRows(law) : byWeights(law);
}

interface Prepared {
  readonly parsed: ParsedLaw;
  readonly x: Float64Array;
  readonly fastest: Controller;
  program?: Controller;
}

/** A law is validated, and its tables are made, once for each object. */
const PREPARED = new WeakMap<Law, Prepared>();

export function prepared(law: Law): Prepared {
  let known = PREPARED.get(law);
  if (!known) {
    const parsed = parseLaw(law);
    const x = new Float64Array(parsed.states);
    if (parsed.form === "sectors") known = { parsed, x, fastest: bySectors(parsed) };
    else {
      const program = byProgram(parsed);
      known = { parsed, x, fastest: program, program };
    }
    PREPARED.set(law, known);
  }
  return known;
}

function apply(controller: Controller, state: unknown, x: Float64Array): number[] {
  const list = parseList(state, "x", "numbers");
  if (list.length !== x.length) {
    throw invalid(`x has ${plural(list.length, "number")}, but the law has ${plural(x.length, "state")}.`);
  }
  for (let j = 0; j < x.length; j++) {
    const value = list[j];
    if (typeof value !== "number" || !Number.isFinite(value))
      throw invalid(`x[${j}] must be a finite number, but it is ${describe(value)}.`);
    x[j] = value;
  }
  const u = controller(x);
  if (u.every(Number.isFinite)) return u;
  throw new PeakgainError("too-large", "The control overflows: it passes 1e308, the largest number.");
}

/**
 * The control u at the state x, which may lie anywhere. For an explicit law it is the gain of the sector that holds x,
 * times x (Blanchini and Sznaier, Theorem 1); an implicit law is passed on to `evaluateImplicitLaw`.
 *
 * The law is read once, at its first use. To change one, make a copy.
 *
 * @example
 * const { law } = await synthesizeStateFeedback({ A: [[2]], B: [[1, 1]], C: [[1]], dt: 1, nmeas: 0, ncon: 1 });
 * evaluateLaw(law, [0.5])[0].toFixed(2); // => "-1.00"
 */
export function evaluateLaw(law: Law, x: ArrayLike<number>): number[] {
  const known = prepared(law);
  return apply(known.fastest, x, known.x);
}

/**
 * The control u at the state x from one small linear program, with no sectors (Blanchini and Sznaier, Remark 5). It
 * finds the u that keeps furthest from the law's rows, or the least weights on its generators or vertices that give x.
 *
 * It takes an explicit law too. The control may then differ from that of `evaluateLaw`, and keeps the same bound.
 *
 * @example
 * const plant = { A: [[2]], B: [[1, 1]], C: [[1]], dt: 1, nmeas: 0, ncon: 1 };
 * const { law } = await synthesizeStateFeedback(plant, { maxFacets: 0 });
 * evaluateImplicitLaw(law, [0.5])[0].toFixed(2); // => "-1.00"
 */
export function evaluateImplicitLaw(law: Law, x: ArrayLike<number>): number[] {
  const known = prepared(law);
  known.program ??= byProgram(known.parsed);
  return apply(known.program, x, known.x);
}
