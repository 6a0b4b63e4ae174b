// The law as plain data, and its validation. docs/designs/state-feedback.md describes the fields.
import { describe, invalid, plural } from "../../errors.js";
import { completeFan, type Fan } from "../../geometry/fan.js";
import { type Matrix, range } from "../../linalg/matrix.js";
import { parseList, parseMatrix } from "../../model/parse-numbers.js";
import { integer, isRecord, nonnegative, oneOf, positive } from "../../options.js";

interface LawTiming {
  /** The plant's sample time, or 0 for continuous time. */
  dt: number;
  /** For continuous time: the step of the Euler system for which the law was designed. */
  eulerStep?: number;
}

/** The cone from the origin over one simplex of the polytope's boundary. */
export interface LawSector {
  /** Indices into the law's `vertices`, one for each state. */
  vertices: number[];
  /** The row of `F` in whose hyperplane they lie. */
  facet: number;
  /** Within the sector, u = gain x. */
  gain: number[][];
}

/** A continuous, piecewise-linear law: one gain for each sector. */
export interface ExplicitLaw extends LawTiming {
  /** Tells it from an implicit law. */
  kind: "explicit";
  /** The invariant polytope is F x <= 1. */
  F: number[][];
  /** The polytope's vertices, each a state. */
  vertices: number[][];
  /** The control at each vertex. */
  controls: number[][];
  /** The cones on which the law is linear. */
  sectors: LawSector[];
}

/** Writes x as the sum of w[j] generators[j], with the least largest |w[j]|, and sums the controls alike. */
export interface GeneratorLaw extends LawTiming {
  /** Tells it from an explicit law. */
  kind: "implicit";
  /** Each is a state. */
  generators: number[][];
  /** The control for each generator. */
  controls: number[][];
}

/** Takes the u for which the largest absolute entry of X x + U u is least. */
export interface RowsLaw extends LawTiming {
  /** Tells it from an explicit law. */
  kind: "implicit";
  /** The rows' factors on the state. */
  X: number[][];
  /** The rows' factors on the control. */
  U: number[][];
}

/** A law whose control comes from a small linear program at each state. */
export type ImplicitLaw = GeneratorLaw | RowsLaw;

/** A memoryless state feedback. `evaluateLaw` gives its control. */
export type Law = ExplicitLaw | ImplicitLaw;

interface Parsed extends LawTiming {
  readonly states: number;
  readonly ncon: number;
}

/** A law by its vertices or generators, and the control at each. */
export interface PointLaw extends Parsed {
  readonly points: Matrix;
  readonly controls: Matrix;
}

export interface ParsedExplicit extends PointLaw {
  readonly form: "sectors";
  readonly F: Matrix;
  readonly sectors: readonly Omit<LawSector, "gain">[];
  /** The gains of the sectors, one after the other. */
  readonly gains: Float64Array;
  readonly fan: Fan;
}

export type ParsedGenerators = PointLaw & { readonly form: "generators" };
export type ParsedRows = Parsed & { readonly form: "rows"; readonly X: Matrix; readonly U: Matrix };
export type ParsedLaw = ParsedExplicit | ParsedGenerators | ParsedRows;

function requireShape(matrix: Matrix, rows: number, cols: number, name: string): Matrix {
  if (matrix.rows === rows && matrix.cols === cols) return matrix;
  throw invalid(`${name} is ${matrix.rows} by ${matrix.cols}, but it must be ${rows} by ${cols}.`);
}

function parseFilled(value: unknown, name: string): Matrix {
  const matrix = parseMatrix(value, name);
  if (matrix.data.length === 0) throw invalid(`${name} is empty.`);
  return matrix;
}

function parseSectors(fields: Record<string, unknown>, common: PointLaw): ParsedExplicit {
  const { points, states: n, ncon } = common;
  const F = parseFilled(fields.F, "law.F");
  requireShape(F, F.rows, n, "law.F");
  const list = parseList(fields.sectors, "law.sectors", "sectors");
  const gains = new Float64Array(list.length * ncon * n);
  const [vertexCheck, facetCheck] = [integer(0, points.rows - 1), integer(0, F.rows - 1)];
  const sectors = Array.from(list, (sector, s) => {
    const name = `law.sectors[${s}]`;
    if (!isRecord(sector)) throw invalid(`${name} must be an object, but it is ${describe(sector)}.`);
    const indices = parseList(sector.vertices, `${name}.vertices`, "indices");
    if (indices.length !== n)
      throw invalid(`${name}.vertices has ${plural(indices.length, "number")}, but it needs ${n}.`);
    gains.set(requireShape(parseMatrix(sector.gain, `${name}.gain`), ncon, n, `${name}.gain`).data, s * ncon * n);
    return {
      vertices: range(n).map((k) => vertexCheck(indices[k], `${name}.vertices[${k}]`)),
      facet: facetCheck(sector.facet, `${name}.facet`),
    };
  });
  const fan = completeFan(
    points,
    sectors.map(({ vertices }) => vertices),
  );
  if (!fan) throw invalid("law.sectors do not cover every direction: one is missing or flat, or two overlap.");
  return { ...common, form: "sectors", F, sectors, gains, fan };
}

export function parseLaw(law: unknown): ParsedLaw {
  if (!isRecord(law)) throw invalid(`The law must be an object, but it is ${describe(law)}.`);
  if (law.kind === undefined && isRecord(law.law)) throw invalid("This is a whole design. Give its field law.");
  const kind = oneOf("explicit", "implicit")(law.kind, "law.kind");
  const dt = nonnegative(law.dt, "law.dt");
  const timing = dt > 0 ? { dt } : { dt, eulerStep: positive(law.eulerStep, "law.eulerStep") };
  const isRows = kind === "implicit" && law.generators === undefined && law.X !== undefined;
  const [first, second] = isRows ? ["X", "U"] : [kind === "explicit" ? "vertices" : "generators", "controls"];
  const left = parseFilled(law[first], `law.${first}`);
  const right = parseFilled(law[second], `law.${second}`);
  requireShape(right, left.rows, right.cols, `law.${second}`);
  const sizes = { ...timing, states: left.cols, ncon: right.cols };
  if (isRows) return { ...sizes, form: "rows", X: left, U: right };
  const common = { ...sizes, points: left, controls: right };
  return kind === "explicit" ? parseSectors(law, common) : { ...common, form: "generators" };
}
