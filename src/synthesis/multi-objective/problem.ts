// A specification as demands on the sequence H + T q, in units in which each of them is about 1.
import { type Realization, respond } from "../../engine/response.js";
import {
  add,
  at,
  build,
  frobenius,
  identity,
  type Matrix,
  range,
  scaled,
  select,
  withRows,
  zeros,
} from "../../linalg/matrix.js";
import { balancedTruncation, decayLength } from "../../linalg/realization.js";
import { adjointResponse, markovParameters, sequenceNorm, significantLength } from "../../linalg/sequence.js";
import type { FullTerm } from "../terms.js";
import { factor, innerSide } from "../youla.js";
import { gainPeaks } from "./gain-peaks.js";
import type { Specification } from "./specification.js";
import { type Corridor, scaleOf } from "./templates.js";

/** Every closed loop, as H + T q: T maps the entries of Q to those of the loop, both row by row. */
export interface Loops {
  readonly H: Realization;
  readonly T: Realization;
  /** For each entry, about the size of the terms that it is summed from, if that is known. */
  readonly sizes?: readonly number[];
}

/** What a demand looks at: a matrix of `rows` rows, whose entries are `factors` times these `entries` of the problem. */
export interface View {
  readonly name: string;
  readonly rows: number;
  readonly entries: readonly number[];
  readonly factors: readonly number[];
}

export type Norm = View & Pick<FullTerm, "norm" | "weight" | "bound">;
export type Wall = View & Corridor;

export interface Problem {
  readonly norms: readonly Norm[];
  readonly walls: readonly Wall[];
  /** From q to the entries that some demand looks at, each times its `weights`. */
  readonly T: Realization;
  /** Those entries for q = 0, until nothing is left of them or of T's response. */
  readonly H: Matrix;
  /** The place of each entry in the closed loop, row by row. */
  readonly places: readonly number[];
  readonly weights: readonly number[];
  /** The 2-norm of those entries for Q = 0, and a share of the terms that cancel in them. */
  readonly origin: number;
  /** The samples after which a program may ignore T's response, and H. */
  readonly tail: number;
  readonly length: number;
  /** The user's cost for a cost of 1 here. */
  readonly costUnit: number;
  /** Whether T keeps the energy of q. */
  readonly inner: boolean;
  /** The taps of Q, for those of q. */
  parameter(q: Matrix): Matrix;
}

/** A corridor can tell a final value to this share, so responses are followed this far. */
const FAINT = 1e-12;
const MAX_VALUES = 1_000_000;
/** An entry of the closed loop counts as at least this share of its terms, for the rounding that they leave. */
const UNCANCELLED = 1e-3;
/** A bound counts as loose from this many times the norm for Q = 0. */
const LOOSE = 100;

export function viewOf({ entries, factors }: View, X: Matrix): Matrix {
  return build(X.rows, entries.length, (k, j) => factors[j] * X.data[k * X.cols + entries[j]]);
}

/** Adds `weight` times the adjoint of `viewOf`, as far as the target reaches. */
export function addSpread(target: Matrix, { entries, factors }: View, G: Matrix, weight = 1): Matrix {
  for (let k = Math.min(G.rows, target.rows) - 1; k >= 0; k--) {
    for (let j = 0; j < G.cols; j++)
      target.data[k * target.cols + entries[j]] += weight * factors[j] * G.data[k * G.cols + j];
  }
  return target;
}

export function peakEntries({ norms }: Problem): number[] {
  return [...new Set(norms.flatMap(({ norm, entries }) => (norm === "peak" ? entries : [])))];
}

/** The norm of a finite response. It guides the search and proves nothing. */
function estimateNorm({ norm, rows }: Pick<Norm, "norm" | "rows">, X: Matrix): number {
  if (norm === "hinf") return gainPeaks(X, rows, Infinity).largest;
  return norm === "h2" ? frobenius(X) : sequenceNorm(X, rows);
}

/** The system with only these outputs, each times its weight. */
export function weightedOutputs(
  system: Realization,
  outputs: readonly number[],
  weights: readonly number[],
): Realization {
  const part = (X: Matrix): Matrix => build(outputs.length, X.cols, (i, j) => weights[i] * at(X, outputs[i], j));
  return { ...system, C: part(system.C), D: part(system.D) };
}

function placesOf({ outputs, inputs }: Pick<FullTerm, "outputs" | "inputs">, width: number): number[] {
  return outputs.flatMap((i) => inputs.map((j) => i * width + j));
}

function leastSize({ sizes }: Loops, place: number): number {
  return UNCANCELLED * (sizes?.[place] ?? 0);
}

/** The larger part of the response for Q = 0 at these places, and the size below which it is rounding. */
function centralResponse(loops: Loops, places: number[]): { X: Matrix; least: number } {
  const { H } = loops;
  const samples = decayLength(H, 1e-3 * frobenius(markovParameters(H, 2 * H.A.rows + 1)), 2000) + 1;
  const least = Math.max(...places.map((place) => leastSize(loops, place)));
  return { X: select(markovParameters(H, samples), range(samples), places), least };
}

function centralNorm(loops: Loops, term: FullTerm): number {
  const { X, least } = centralResponse(loops, placesOf(term, loops.H.D.cols));
  return Math.max(least, estimateNorm({ ...term, rows: term.outputs.length }, X));
}

/** The cost of the loop for Q = 0, roughly. */
export function centralCost(loops: Loops, { terms }: Specification): number {
  return terms.reduce((sum, term) => (term.weight > 0 ? sum + term.weight * centralNorm(loops, term) : sum), 0);
}

/** With each corridor's scale fitted to its channel. */
export function withScales({ terms, templates }: Specification, loops: Loops): Specification {
  const fitted = templates.map((template) => {
    const { X, least } = centralResponse(loops, [template.output * loops.H.D.cols + template.input]);
    return { ...template, scale: scaleOf(template, Math.max(least, sequenceNorm(X, 1))) };
  });
  return { terms, templates: fitted };
}

/** A demand on these `places` of the closed loop, whose samples it measures in this `unit`. */
type Placed<Demand> = Omit<Demand, "entries" | "factors"> & { readonly places: number[]; readonly unit: number };

function demandsOf(
  loops: Loops,
  { terms, templates }: Specification,
  costUnit: number,
): { norms: Placed<Norm>[]; walls: Placed<Wall>[] } {
  const width = loops.H.D.cols;
  const norms = terms.flatMap((term, t) => {
    // As the unit, a bound that is far from binding would leave its entries too faint to keep Q in check.
    const ceiling = term.bound < Infinity && loops.sizes ? LOOSE * centralNorm(loops, term) : Infinity;
    const unit = Math.min(term.bound, ceiling, costUnit / term.weight);
    const fields = { norm: term.norm, weight: (term.weight * unit) / costUnit, bound: term.bound / unit };
    const view = { name: `terms[${t}]`, rows: term.outputs.length, places: placesOf(term, width), unit };
    return unit < Infinity ? [{ ...view, ...fields }] : [];
  });
  const walls = templates.map(({ output, input, lower, upper, excitation, scale }, t) => {
    const size = Math.max(...excitation.map(Math.abs));
    return {
      name: `templates[${t}]`,
      rows: 1,
      places: [output * width + input],
      unit: scale / size,
      lower: lower.map((x) => x / scale),
      upper: upper.map((x) => x / scale),
      excitation: excitation.map((x) => x / size),
    };
  });
  return { norms, walls };
}

/**
 * Parts of a response below `precision` are left out of the programs. With `recentre`, q is taken in coordinates in
 * which T is inner and q = 0 has the least energy, so that few taps go a long way. Without, q is Q itself.
 */
export function problemOf(
  loops: Loops,
  specification: Specification,
  costUnit: number,
  precision: number,
  recentre: boolean,
): Problem {
  const { norms, walls } = demandsOf(loops, specification, costUnit);
  const demands = [...norms, ...walls];
  const places = [...new Set(demands.flatMap((demand) => demand.places))];
  const weights = places.map((place) => Math.max(...demands.map((d) => (d.places.includes(place) ? 1 / d.unit : 0))));
  const viewed = <Demand extends Placed<View>>(demand: Demand): Demand & View => {
    const entries = demand.places.map((place) => places.indexOf(place));
    return { ...demand, entries, factors: entries.map((entry) => 1 / (demand.unit * weights[entry])) };
  };

  const raw = weightedOutputs(loops.T, places, weights);
  const [n, width] = [raw.A.rows, raw.D.cols];
  const found = recentre && width > 0 ? innerSide(raw, zeros(width, n)) : null;
  const gain = recentre ? frobenius(markovParameters(raw, 2 * n + 1)) || 1 : 1;
  const side = found ?? { F: zeros(width, n), W: scaled(identity(width), 1 / gain) };
  const whole = factor(raw, side);
  const T = recentre ? balancedTruncation(whole, FAINT) : whole;
  const limit = Math.ceil(MAX_VALUES / (places.length * Math.max(1, width)));
  const faint = walls.length > 0 ? FAINT : 0.01 * precision;
  const fading = decayLength(T, faint, limit);
  const samples = decayLength(loops.H, faint / Math.max(...weights), limit) + fading;
  const markov = markovParameters(loops.H, samples);
  const central = build(samples, places.length, (k, e) => weights[e] * at(markov, k, places[e]));
  const start = found ? scaled(adjointResponse(T, central), -1) : zeros(0, T.D.cols);
  const H = add(central, respond(T, start, 1, samples, false));
  const outer = { ...whole, C: side.F, D: side.W };
  return {
    norms: norms.map(viewed),
    walls: walls.map(viewed),
    T,
    H: withRows(H, Math.max(significantLength(H, faint), fading)),
    places,
    weights,
    origin: Math.hypot(frobenius(central), ...places.map((place, e) => weights[e] * leastSize(loops, place))),
    tail: decayLength(T, precision, limit),
    length: significantLength(H, precision),
    costUnit,
    inner: found !== null,
    parameter(q) {
      const taps = Math.max(q.rows, start.rows);
      const sum = add(withRows(q, taps), withRows(start, taps));
      return respond(outer, sum, 1, taps + decayLength(outer, faint * frobenius(side.W), limit), false);
    },
  };
}

/** The closed loop for the taps q, until nothing is left of it. */
export function responseTo({ T, H }: Problem, q: Matrix, samples: number = q.rows + H.rows): Matrix {
  return add(withRows(H, samples), respond(T, q, 1, samples, false));
}
