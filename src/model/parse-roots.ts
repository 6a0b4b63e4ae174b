// Systems given by zeros, poles and gain, realised as a cascade so that no long polynomial is ever formed.
import { describe, invalid, plural } from "../errors.js";
import { exactly, negated, ONE, plus, type Rational, times, ZERO } from "../linalg/rational.js";
import { type Complex, modulus } from "../linalg/spectrum.js";
import { finite, isRecord } from "../options.js";
import { cascade, type Section } from "./exact-realization.js";
import { MAX_FACTORED_ORDER, requireWithin } from "./limits.js";
import { fromExact, type States } from "./model.js";
import { parseList } from "./parse-numbers.js";

/** Design tools leave this much rounding between a root and its conjugate, or on the imaginary part of a real one. */
const CONJUGATE_TOLERANCE = 100 * Number.EPSILON;

/** Real roots, or the upper root of one conjugate pair. */
type Group = Complex[];

function parseRoot(value: unknown, name: string): Complex {
  if (typeof value === "number") return { re: finite(value, name), im: 0 };
  if (!isRecord(value)) throw invalid(`${name} must be a number or { re, im }, but it is ${describe(value)}.`);
  return { re: finite(value.re, `${name}.re`), im: finite(value.im, `${name}.im`) };
}

function distance(x: Complex, y: Complex): number {
  return Math.hypot(x.re - y.re, Math.abs(x.im) - Math.abs(y.im));
}

function nearest<T>(candidates: T[], measure: (candidate: T) => number): T | undefined {
  return candidates.reduce<T | undefined>(
    (best, x) => (best === undefined || measure(x) < measure(best) ? x : best),
    undefined,
  );
}

/** The real roots, and the upper root of each pair. */
export function parseRoots(value: unknown, name: string): Complex[] {
  const list = parseList(value, name, "roots");
  requireWithin(list.length, MAX_FACTORED_ORDER, `The length of ${name}`);
  const roots = Array.from(list, (root, k) => parseRoot(root, `${name}[${k}]`));
  const unpaired = new Set(roots.filter(({ im }) => im !== 0));
  for (const root of unpaired) {
    const mate = nearest(
      [...unpaired].filter(({ im }) => im < 0 !== root.im < 0),
      (other) => distance(root, other),
    );
    unpaired.delete(root);
    if (mate && distance(root, mate) <= CONJUGATE_TOLERANCE * modulus(root)) unpaired.delete(mate);
    else if (Math.abs(root.im) <= CONJUGATE_TOLERANCE * Math.abs(root.re)) root.im = 0;
    else throw invalid(`${name}[${roots.indexOf(root)}] is complex, but its conjugate is not in the list.`);
  }
  return roots.filter(({ im }) => im >= 0);
}

function degree(group: Group): number {
  return group.reduce((sum, { im }) => sum + (im === 0 ? 1 : 2), 0);
}

/** The monic polynomial of a group of degree at most 2, with zeros in front up to `length`. */
function polynomial(group: Group, length: number): Rational[] {
  const [x, y] = group.map(({ re }) => negated(exactly(re)));
  let coefficients = x ? [ONE, x] : [ONE];
  if (y) coefficients = [ONE, plus(x, y), times(x, y)];
  else if (degree(group) === 2) {
    const im = exactly(group[0].im);
    coefficients = [ONE, plus(x, x), plus(times(x, x), times(im, im))];
  }
  return [...new Array<Rational>(length - coefficients.length).fill(ZERO), ...coefficients];
}

/** Gives each zero to the nearest poles that have room for it, the pairs first. */
function pairUp(zeros: Complex[], poles: Complex[]): Section[] {
  let stages = poles.map((pole): { poles: Group; zeros: Group } => ({ poles: [pole], zeros: [] }));
  for (const zero of [...zeros].sort((x, y) => y.im - x.im)) {
    const withRoom = (needed: number): typeof stages =>
      stages.filter((stage) => degree(stage.poles) - degree(stage.zeros) >= needed);
    let stage = nearest(withRoom(degree([zero])), (candidate) => distance(zero, candidate.poles[0]));
    if (!stage) {
      const [first, second] = withRoom(1);
      first.poles.push(...second.poles);
      stages = stages.filter((other) => other !== second);
      stage = first;
    }
    stage.zeros.push(zero);
  }
  return stages.map((stage) => {
    const length = degree(stage.poles) + 1;
    return { num: polynomial(stage.zeros, length), den: polynomial(stage.poles, length) };
  });
}

export function parseZeroPoleGain(fields: Record<string, unknown>, prefix: string): States {
  const zeros = parseRoots(fields.zeros, `${prefix}zeros`);
  const poles = parseRoots(fields.poles, `${prefix}poles`);
  const gain = finite(fields.gain, `${prefix}gain`);
  if (degree(zeros) > degree(poles)) {
    throw invalid(
      `The system is improper: ${prefix}zeros has ${plural(degree(zeros), "root")}, more than the ${degree(poles)} of ${prefix}poles.`,
    );
  }
  return fromExact(cascade([{ num: [exactly(gain)], den: [ONE] }, ...pairUp(zeros, poles)]));
}
