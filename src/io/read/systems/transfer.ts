// Systems given by coefficients or roots among a struct's fields.
import { invalid, PeakgainError } from "../../../errors.js";
import { range } from "../../../linalg/matrix.js";
import { isCapitalized, isUnderstood, keyFor, missing, NAMES, normalized, spellings, UNNAMED } from "../names.js";
import { type Struct, shown, Unreadable } from "../value.js";
import { type Candidate, type Fields, RANK, refusal } from "./candidate.js";
import { coefficients, sections } from "./coefficients.js";
import { asPolynomials, asRoots, asScalar, asVector, countOf, isVector, shapeOf } from "./shapes.js";

function candidate(struct: Struct, parts: string[], rank: number, fields: () => Fields): Candidate {
  return { key: parts[0], parts, rank: struct.wrapped.has(parts[0]) ? Math.min(rank, RANK.unlikely) : rank, fields };
}

/** Pads numerator and denominator at their ends, which turns ascending powers of 1/z into descending ones of z. */
function inPowersOfZ(num: unknown, den: unknown): { num: unknown; den: unknown } {
  if (!Array.isArray(num) || !Array.isArray(den)) return { num, den };
  if (Array.isArray(num[0])) {
    const entries = num.map((entry, k) => inPowersOfZ(entry, Array.isArray(den[0]) ? den[k] : den));
    return { num: entries.map((entry) => entry.num), den: entries.map((entry) => entry.den) };
  }
  const padded = (p: unknown[]): unknown[] =>
    range(Math.max(num.length, den.length)).map((k) => (k < p.length ? p[k] : 0));
  return { num: padded(num), den: padded(den) };
}

function ratio(struct: Struct, numKey: string, denKey: string): Fields {
  const [height, width] = shapeOf(struct.get(denKey)) ?? [];
  const den = asPolynomials(struct.get(denKey), denKey, true);
  const num = asPolynomials(struct.get(numKey), numKey, height > 1 && width === 1);
  const variable = struct.get(keyFor(struct, ["variable"]));
  if (typeof variable !== "string" || /^[szpq]$/.test(variable)) return { num, den };
  if (/^[zq]\^?-1$/.test(variable)) return inPowersOfZ(num, den);
  throw invalid(`The variable of the transfer function is "${shown(variable)}", but only s, z and z^-1 are known.`);
}

function ratioCandidate(struct: Struct, num: string): Candidate {
  const den = keyFor(struct, NAMES.den, num);
  if (den !== undefined) return candidate(struct, [num, den], RANK.likely, () => ratio(struct, num, den));
  // MATLAB's Filter Designer exports the taps of an FIR filter under these two names.
  if (num !== "Num" && !/^numerator$/i.test(num)) return refusal(num, missing("den", num));
  return candidate(struct, [num], RANK.unlikely, () => ({ b: asVector(struct.get(num), num) }));
}

function roots(struct: Struct, [zeros, poles, gain]: string[]): Fields {
  if ((countOf(struct.get(gain)) ?? 1) > 1) {
    const message = "Zeros and poles are read for one input and one output only. Convert the model with ss.";
    throw new PeakgainError("unsupported", message);
  }
  return {
    zeros: asRoots(struct.get(zeros)),
    poles: asRoots(struct.get(poles)),
    gain: asScalar(struct.get(gain), gain),
  };
}

function rootCandidates(struct: Struct, names: string[]): Candidate[] {
  const areLetters = names[0].length === 1;
  return spellings(struct, [names[0]]).flatMap((zeros) => {
    const keys = names.map((name) => keyFor(struct, [name], zeros));
    const parts = keys.filter((key) => key !== undefined);
    if (parts.length < 3) return areLetters ? [] : [refusal(zeros, missing(names[keys.indexOf(undefined)], zeros))];
    // Three scalars z, p and k are more often parameters.
    const isWeak = areLetters && !struct.type && parts.every((key) => countOf(struct.get(key)) === 1);
    return [candidate(struct, parts, isWeak ? RANK.unlikely : RANK.likely, () => roots(struct, parts))];
  });
}

/** How likely `b` and `a` are a filter, rather than parameters or the matrices of a system that lacks a part. */
function filterRank(struct: Struct, b: string, a: string | undefined, hasRival: boolean): number {
  const isAlike = (key: string): boolean => isCapitalized(key) === isCapitalized(b);
  const values = (a === undefined ? [b] : [b, a]).map((key) => struct.get(key));
  const hasVector = values.some(isVector);
  const hasOutput = spellings(struct, ["c"]).some((c) => isAlike(c) && (isCapitalized(b) || isVector(struct.get(c))));
  if (hasOutput || (isCapitalized(b) && !hasVector)) return RANK.onRequest;
  if (hasVector) return a === undefined && struct.ingredients.has(b) ? RANK.unlikely : RANK.likely;
  if (values.some((value) => countOf(value) !== 1)) return hasRival ? RANK.unlikely : RANK.likely;
  // A lone number b among other variables is a damping or a width.
  const isAlone = [...struct.fields.keys()].every((key) => isUnderstood(normalized(key)));
  return isAlone || Array.isArray(values[0]) ? RANK.unlikely : RANK.onRequest;
}

/** `taken` are the parts of complete state-space systems. */
function filterCandidates(struct: Struct, taken: ReadonlySet<string>): Candidate[] {
  const denominators = spellings(struct, ["a"]);
  return spellings(struct, ["b"]).flatMap((b) => {
    const a =
      denominators.find((key) => isCapitalized(key) === isCapitalized(b)) ??
      denominators.find((key) => isVector(struct.get(key)));
    const isMatrix = (key: string): boolean => (countOf(struct.get(key)) ?? 1) > 1 && !isVector(struct.get(key));
    const isTaken = taken.has(b) && (a === undefined || taken.has(a));
    if (isTaken || (a === undefined ? denominators.length > 0 && taken.size === 0 : isMatrix(a))) return [];
    const fields = (): Fields => ({ b: asVector(struct.get(b), b), ...(a && { a: asVector(struct.get(a), a) }) });
    return [candidate(struct, a === undefined ? [b] : [b, a], filterRank(struct, b, a, taken.size > 0), fields)];
  });
}

function coefficientCandidates(struct: Struct): Candidate[] {
  // np.savez numbers its nameless arrays, and the first of several is no filter.
  if (struct.fields.has("arr_1")) return [];
  return spellings(struct, NAMES.coefficients).flatMap((key) => {
    const value = struct.get(key);
    const count = value instanceof Unreadable ? Infinity : (countOf(value) ?? -1);
    if (count < (key === UNNAMED ? 0 : 2)) return [];
    const reading = /^(taps|fir)$/i.test(key) && isVector(value) ? "taps" : undefined;
    const rank = key === UNNAMED ? RANK.likely : RANK.unlikely;
    return [candidate(struct, [key], rank, () => coefficients(struct, key, reading))];
  });
}

export function transferCandidates(struct: Struct, taken: ReadonlySet<string>): Candidate[] {
  const ofSections = (sos: string): Candidate =>
    candidate(struct, [sos], RANK.likely, () => sections(struct, struct.get(sos), sos));
  return [
    ...spellings(struct, NAMES.num).map((num) => ratioCandidate(struct, num)),
    ...spellings(struct, NAMES.sos).map(ofSections),
    ...filterCandidates(struct, taken),
    ...rootCandidates(struct, ["zeros", "poles", "gain"]),
    ...rootCandidates(struct, ["z", "p", "k"]),
    ...coefficientCandidates(struct),
  ];
}
