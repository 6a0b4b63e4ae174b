import { invalid, PeakgainError, plural } from "../../errors.js";
import { build } from "../../linalg/matrix.js";
import { oneNorm, padded } from "../../linalg/polynomial.js";
import { isList, parseList, parseVector } from "../../model/parse-numbers.js";
import { finite, nonnegative, parseOptions } from "../../options.js";
import { Affine } from "../../solvers/affine.js";
import { LinearModel, type LinearOptions, type VariableLimits } from "../../solvers/builder.js";
import { Job, STOP_CHECKS } from "../../solvers/job.js";
import { gapOf, gapTerm } from "../../synthesis/fixed-structure/gap.js";
import { least, most, rowMargins } from "../../synthesis/superstable/margins.js";
import { marginTerms } from "../../synthesis/superstable/program.js";
import { isDiscrete, parseSquare } from "./nearest.js";

/** The options of `mostSuperstableMember`. */
export interface FamilyOptions extends LinearOptions {
  /** For matrices: 0 for continuous time, and any positive number for discrete time. */
  dt?: number;
  /** `[min, max]` for each parameter, where null is no limit. Without them the parameters are free. */
  ranges?: [number | null, number | null][];
}

/** The result of `mostSuperstableMember`. */
export interface FamilyMember<T> {
  /** The q of this member. */
  parameters: number[];
  /** Its matrix or polynomial. */
  member: T;
  /** Its margin, or for a polynomial |p[0]| - |p[1]| - |p[2]| - ... */
  margin: number;
  /** If not, then no member is superstable, though some may be stable. */
  superstable: boolean;
  /** False if the margin grows without end, and this is only some member with a large one. */
  attained: boolean;
}

/** A family as lists of numbers, with the margins of a member: in a program, and in numbers. */
interface Family {
  readonly terms: number[][];
  /** The convex parts of the superstable set. */
  readonly parts: ((lp: LinearModel, member: Affine[]) => Affine[])[];
  readonly margin: (member: number[]) => number;
  readonly shaped: (member: number[]) => number[] | number[][];
}

function matrixFamily(list: unknown[], discrete: boolean): Family {
  const matrices = list.map((term, k) => parseSquare(term, `family[${k}]`));
  const n = matrices[0].length;
  const odd = matrices.findIndex((A) => A.length !== n);
  if (odd >= 0) throw invalid(`family[${odd}] has ${plural(matrices[odd].length, "row")}, but family[0] has ${n}.`);
  const shaped = <T>(member: T[]): T[][] => matrices[0].map((_, i) => member.slice(i * n, (i + 1) * n));
  return {
    terms: matrices.map((A) => A.flat()),
    parts: [(lp, member) => marginTerms(lp, shaped(member), discrete).map(({ margin }) => margin)],
    margin: (member) =>
      least(
        rowMargins(
          build(n, n, (i, j) => member[i * n + j]),
          discrete,
        ),
      ),
    shaped,
  };
}

function polynomialFamily(list: unknown[], dt?: number): Family {
  if (dt === 0) throw new PeakgainError("unsupported", "A polynomial is superstable only in discrete time.");
  const polynomials = list.map((term, k) => Array.from(parseVector(term, `family[${k}]`)));
  const length = most(polynomials.map((p) => p.length));
  if (length === 0) throw invalid("The polynomials of the family are empty.");
  return {
    terms: polynomials.map((p) => padded(p, length)),
    parts: [1, -1].map((sign) => (lp, member) => [gapTerm(lp, Affine.add([], member, sign))]),
    margin: ([lead, ...rest]) => gapOf([Math.abs(lead), ...rest]),
    shaped: (member) => member,
  };
}

function parseRanges(value: unknown, count: number): VariableLimits[] {
  if (value === undefined) return Array.from({ length: count }, () => ({}));
  const list = parseList(value, "ranges", "[min, max]");
  if (list.length !== count)
    throw invalid(`ranges has ${plural(list.length, "pair")}, for ${plural(count, "parameter")}.`);
  return Array.from(list, (pair, k) => {
    if (!isList(pair) || pair.length !== 2) throw invalid(`ranges[${k}] must be [min, max].`);
    const [min, max] = Array.from(pair, (end, side) =>
      end === null ? undefined : finite(end, `ranges[${k}][${side}]`),
    );
    return { min, max };
  });
}

async function bestIn(family: Family, part: Family["parts"][number], ranges: VariableLimits[], job: Job) {
  const lp = new LinearModel();
  const q = ranges.map((limits, k) => lp.variable(`parameter ${k}`, limits));
  const [member] = Affine.product([[1, ...q]], family.terms);
  const level = lp.variable("the margin");
  for (const margin of part(lp, member)) lp.atLeast(margin, level);
  let result = await lp.maximize(level, job);
  const attained = result.status !== "unbounded";
  if (!attained) {
    lp.atLeast(level, oneNorm(family.terms[0]) || 1);
    result = await lp.minimize(lp.norm1(q.map((entry, k) => entry.times(oneNorm(family.terms[k + 1])))), job);
  }
  const parameters = result.value(q).map((x, k) => Math.max(ranges[k].min ?? x, Math.min(ranges[k].max ?? x, x)));
  const numbers = Affine.product([[1, ...parameters]], family.terms)[0].map(({ constant }) => constant + 0);
  const margin = family.margin(numbers);
  return { parameters, member: family.shaped(numbers), margin, superstable: margin > 0, attained };
}

/**
 * The member with the largest margin of superstability in the family F[0] + q[0] F[1] + q[1] F[2] + ..., of matrices or
 * of polynomials in ascending powers of 1/z (Polyak and Shcherbakov, section 5). One linear program finds it, or two for
 * polynomials, whose constant term may have either sign.
 *
 * @example
 * const { parameters, margin } = await mostSuperstableMember([[1, -2, 0.5], [0, 1]], { ranges: [[0, 1.75]] });
 * [parameters, margin]; // => [[1.75], 0.25]
 */
export function mostSuperstableMember(family: number[][][], options: FamilyOptions): Promise<FamilyMember<number[][]>>;
export function mostSuperstableMember(family: number[][], options?: FamilyOptions): Promise<FamilyMember<number[]>>;
export async function mostSuperstableMember(input: unknown, options?: FamilyOptions): Promise<FamilyMember<unknown>> {
  const list = Array.from(parseList(input, "family", "matrices or polynomials"));
  if (list.length === 0) throw invalid("family is empty.");
  const { dt, ranges, ...settings } = parseOptions(options, {
    dt: nonnegative,
    ranges: (value) => value,
    ...STOP_CHECKS,
  });
  const job = new Job(settings);
  const ofMatrices = isList(list[0]) && isList(list[0][0]);
  const family = ofMatrices ? matrixFamily(list, isDiscrete(dt)) : polynomialFamily(list, dt);
  const limits = parseRanges(ranges, list.length - 1);
  const members: FamilyMember<unknown>[] = [];
  for (const part of family.parts) members.push(await bestIn(family, part, limits, job));
  return members.find(({ attained }) => !attained) ?? members.reduce((x, y) => (y.margin > x.margin ? y : x));
}
