// Systems given by coefficients or roots among a struct's fields, and numbers that come without a name.
import { invalid, PeakgainError, plural } from "../../../errors.js";
import { range, toRows } from "../../../linalg/matrix.js";
import { parseMatrix } from "../../../model/parse-numbers.js";
import { isCapitalized, keyFor, missing, NAMES, spellings, UNNAMED } from "../names.js";
import { type Struct, shown, Unreadable, type Value } from "../value.js";
import { type Candidate, type Fields, RANK } from "./candidate.js";
import {
  asMatrix,
  asNumbers,
  asPolynomials,
  asRoots,
  asScalar,
  asVector,
  countOf,
  isVector,
  shapeOf,
} from "./shapes.js";

const SECTION = 6;
/** The values of the option `name` that say what numbers without a name are. */
export const READINGS: readonly string[] = ["taps", "sos", "b", "num"];

function at(struct: Struct, key: string): Value {
  return struct.fields.get(key) ?? null;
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
  const [height, width] = shapeOf(at(struct, denKey)) ?? [];
  const den = asPolynomials(at(struct, denKey), denKey, true);
  const num = asPolynomials(at(struct, numKey), numKey, height > 1 && width === 1);
  const variable = at(struct, keyFor(struct, ["variable"]) ?? "");
  if (typeof variable !== "string" || /^[szpq]$/.test(variable)) return { num, den };
  if (/^[zq]\^?-1$/.test(variable)) return inPowersOfZ(num, den);
  throw invalid(`The variable of the transfer function is "${shown(variable)}", but only s, z and z^-1 are known.`);
}

/** MATLAB's scale values: one gain, or one before each section and perhaps one after the last. */
function sections(struct: Struct, value: Value, name: string): Fields {
  const isList = shapeOf(value)?.length === 1 || isVector(value);
  const numbers = isList ? asNumbers(value, name) : [];
  if (numbers.length % SECTION !== 0) {
    throw invalid(
      `${shown(name)} has ${plural(numbers.length, "number")}, but each section needs six: b0, b1, b2, a0, a1, a2.`,
    );
  }
  const sos = isList
    ? range(numbers.length / SECTION).map((i) => numbers.slice(SECTION * i, SECTION * (i + 1)))
    : toRows(parseMatrix(asMatrix(value, name), "sos"));
  const key = keyFor(struct, NAMES.scale, name);
  const gains = key === undefined ? [] : asNumbers(at(struct, key), key);
  if (gains.length > 1 && gains.length !== sos.length && gains.length !== sos.length + 1) {
    throw invalid(`${key} has ${gains.length} gains, but ${shown(name)} has ${plural(sos.length, "section")}.`);
  }
  for (const [k, gain] of gains.entries()) {
    const i = Math.min(k, sos.length - 1);
    if (i >= 0) sos[i] = sos[i].map((x, j) => (j < 3 ? gain * x : x));
  }
  return { sos };
}

/** Numbers whose name does not say what they are. `reading` is the user's word for it. */
export function coefficients(struct: Struct, key: string, reading?: string): Fields {
  const value = at(struct, key);
  if (value instanceof Unreadable) throw value.error;
  const name = key === UNNAMED ? "The list of numbers" : key;
  const shape = shapeOf(value) ?? [];
  const pair = Array.isArray(value) && value.length === 2 && shape.length === 2 ? value : undefined;
  if (reading === "sos") return sections(struct, value, name);
  if (reading === "num" || (reading === "b" && !isVector(value))) {
    const data = pair ? pair.map((p) => asVector(p, name)) : (asMatrix(value, name) as unknown[]);
    const [top, bottom] =
      data.length === 2 ? data : shape[1] === 2 ? [0, 1].map((j) => (data as unknown[][]).map((row) => row[j])) : [];
    if (top === undefined) throw invalid(`${shown(name)} is not two rows or two columns, as --name ${reading} needs.`);
    return reading === "b" ? { b: top, a: bottom } : { num: top, den: bottom };
  }
  if (reading !== undefined) return { b: asNumbers(value, name) };

  const isRowOfSix = countOf(value) === SECTION && shape.at(-1) === SECTION;
  const isNestedRow = Array.isArray(value) && shape.length === 2;
  if (isRowOfSix && !isNestedRow && asNumbers(value, name)[3] !== 0) {
    throw invalid(
      "The file has one row of six numbers, which may be six taps or one second-order section. " +
        "Give --name taps or --name sos (in code, the option name).",
    );
  }
  const isTable = shape.length === 2 && shape[1] === SECTION && (shape[0] > 1 || isNestedRow);
  const isEven = !pair || pair.every((row) => countOf(row) === SECTION);
  // The two rows b and a of a filter of order five have the same shape, but not a 1 where each a0 stands.
  const mayBePair =
    shape[0] === 2 &&
    isEven &&
    isTable &&
    [3, 9].some((k) => asNumbers(value, name)[k] !== 1) &&
    asNumbers(value, name)[6] === 1;
  if (isTable && isEven && !mayBePair) return sections(struct, value, name);
  if (shape.length < 2 || shape.includes(1)) return { b: asVector(value, name) };
  const asPair = shape.includes(2)
    ? " For a numerator and a denominator, give --name b (powers of 1/z) or --name num (powers of s or z)."
    : "";
  throw invalid(
    `The file has ${isEven || !pair ? `a table of ${shape.join(" by ")} numbers` : "two lists of numbers"} and does not say what they are.${asPair}` +
      ` For ${isTable ? "second-order sections, give --name sos" : "FIR taps in reading order, give --name taps"} (in code, the option name).`,
  );
}

function roots(struct: Struct, [zeros, poles, gain]: string[]): Fields {
  if ((countOf(at(struct, gain)) ?? 1) > 1) {
    throw new PeakgainError(
      "unsupported",
      "Zeros and poles are read for one input and one output only. Convert the model with ss.",
    );
  }
  return {
    zeros: asRoots(at(struct, zeros)),
    poles: asRoots(at(struct, poles)),
    gain: asScalar(at(struct, gain), gain),
  };
}

/** b and a are a filter unless they are matrices of a state-space system. `taken` are the parts of complete ones. */
function filterCandidates(struct: Struct, taken: ReadonlySet<string>): Candidate[] {
  return spellings(struct, ["b"]).flatMap((b): Candidate[] => {
    const isAlike = (key: string): boolean => isCapitalized(key) === isCapitalized(b);
    const denominators = spellings(struct, ["a"]);
    const a = denominators.find(isAlike) ?? denominators.find((key) => isVector(at(struct, key)));
    const isPolynomial = (key: string): boolean => isVector(at(struct, key)) || (countOf(at(struct, key)) ?? 1) <= 1;
    const hasOutput = spellings(struct, ["c"]).some(
      (key) => isAlike(key) && (isCapitalized(b) || isVector(at(struct, key))),
    );
    const isLoneCapital = isCapitalized(b) && !isVector(at(struct, b)) && !(a && isVector(at(struct, a)));
    if ((taken.has(b) && (a === undefined || taken.has(a))) || hasOutput || isLoneCapital) return [];
    if (a === undefined ? denominators.length > 0 && taken.size === 0 : !isPolynomial(a)) return [];
    const parts = a === undefined ? [b] : [b, a];
    const isScalar = parts.every(
      (key) => countOf(at(struct, key)) === 1 || (taken.size > 0 && !countOf(at(struct, key))),
    );
    const isUsed = struct.wrapped.has(b) || (a === undefined && struct.ingredients.has(b));
    const fields = (): Fields => ({ b: asVector(at(struct, b), b), ...(a && { a: asVector(at(struct, a), a) }) });
    return [{ key: b, parts, rank: isScalar || isUsed ? RANK.unlikely : RANK.likely, fields }];
  });
}

export function transferCandidates(struct: Struct, taken: ReadonlySet<string>): Candidate[] {
  const candidate = (parts: string[], fields: () => Fields, rank = RANK.likely): Candidate => ({
    key: parts[0],
    parts,
    rank: struct.wrapped.has(parts[0]) ? Math.min(rank, RANK.unlikely) : rank,
    fields,
  });
  const lacking = (name: string, key: string): Candidate =>
    candidate(
      [key],
      () => {
        throw missing(name, key);
      },
      RANK.incomplete,
    );
  const ratios = spellings(struct, NAMES.num).map((num) => {
    const den = keyFor(struct, NAMES.den, num);
    if (den !== undefined) return candidate([num, den], () => ratio(struct, num, den));
    // MATLAB's Filter Designer exports the taps of an FIR filter under these two names.
    if (num === "Num" || /^numerator$/i.test(num))
      return candidate([num], () => ({ b: asVector(at(struct, num), num) }), RANK.unlikely);
    return lacking("den", num);
  });
  const factored = [
    ["zeros", "poles", "gain"],
    ["z", "p", "k"],
  ].flatMap((names) =>
    spellings(struct, [names[0]]).flatMap((zeros) => {
      const keys = names.map((name) => keyFor(struct, [name], zeros));
      const parts = keys.filter((key) => key !== undefined);
      // Three scalars z, p and k are more often parameters.
      const isScalar = names[0] === "z" && !struct.type && parts.every((key) => countOf(at(struct, key)) === 1);
      if (parts.length === 3)
        return [candidate(parts, () => roots(struct, parts), isScalar ? RANK.unlikely : RANK.likely)];
      return names[0] === "z" ? [] : [lacking(names[keys.indexOf(undefined)], zeros)];
    }),
  );
  const numeric = (key: string): boolean =>
    at(struct, key) instanceof Unreadable || (countOf(at(struct, key)) ?? 0) > 1 || key === UNNAMED;
  return [
    ...ratios,
    ...spellings(struct, NAMES.sos).map((sos) => candidate([sos], () => sections(struct, at(struct, sos), sos))),
    ...filterCandidates(struct, taken),
    ...factored,
    // np.savez numbers its nameless arrays, and the first of several is no filter.
    ...(struct.fields.has("arr_1") ? [] : spellings(struct, NAMES.coefficients))
      .filter(numeric)
      .map((key) =>
        candidate(
          [key],
          () => coefficients(struct, key, /^(taps|fir)$/i.test(key) && isVector(at(struct, key)) ? "taps" : undefined),
          key === UNNAMED ? RANK.likely : RANK.unlikely,
        ),
      ),
  ];
}
