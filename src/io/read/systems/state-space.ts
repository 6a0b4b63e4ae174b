// State-space systems among a struct's fields: A, B, C, D and E, or a plant by its blocks B1, B2, C1, C2, D11 ... D22.
import { invalid, plural } from "../../../errors.js";
import { blocks, type Matrix, toRows, zeros } from "../../../linalg/matrix.js";
import { MAX_CHANNELS, MAX_STATES, requireWithin } from "../../../model/limits.js";
import { parseMatrix } from "../../../model/parse-numbers.js";
import { isCapitalized, keyFor, missing, spellings } from "../names.js";
import type { Struct } from "../value.js";
import { type Candidate, type Fields, RANK, refusal } from "./candidate.js";
import { asMatrix, asScalar, countOf, isVector, shapeOf } from "./shapes.js";

/** The keys of a system's matrices, by their usual names. */
type Keys = Partial<Record<string, string>>;

function matrixAt(struct: Struct, key: string, rows?: number, cols?: number): unknown {
  return asMatrix(struct.get(key), key, rows, cols);
}

/** Refuses an oversized system before its sparse matrices are filled in. */
function orderOf(struct: Struct, key: string): number {
  const shape = shapeOf(struct.get(key));
  const order = countOf(struct.get(key)) === 0 ? 0 : (shape?.[0] ?? 1);
  if (shape?.length === 2) requireWithin(order, MAX_STATES, "The number of states");
  return order;
}

/** An absent or empty matrix and a plain 0 all stand for zeros, as in MATLAB. */
function feedthrough(struct: Struct, key: string | undefined, rows: number, cols: number): unknown {
  const value = struct.get(key);
  const isZero = value === null || countOf(value) === 0 || (countOf(value) === 1 && asScalar(value, "D") === 0);
  if (key !== undefined && !isZero) return matrixAt(struct, key, rows, cols);
  requireWithin(Math.max(rows, cols), MAX_CHANNELS, "The number of inputs or outputs");
  return toRows(zeros(rows, cols));
}

function dynamics(struct: Struct, keys: Keys & { A: string }, n: number): Fields {
  const A = matrixAt(struct, keys.A, n, n);
  return keys.E === undefined || countOf(struct.get(keys.E)) === 0 ? { A } : { A, E: matrixAt(struct, keys.E, n, n) };
}

function staticGain(struct: Struct, key: string): Fields {
  const D = matrixAt(struct, key);
  return { A: [], B: [], C: Array.isArray(D) ? D.map(() => []) : [], D };
}

function plainSystem(struct: Struct, keys: Keys & { A: string }): Fields {
  const n = orderOf(struct, keys.A);
  if (n === 0 && keys.D && [keys.B, keys.C].every((key) => !key || countOf(struct.get(key)) === 0)) {
    return staticGain(struct, keys.D);
  }
  const states = dynamics(struct, keys, n);
  if (!keys.B || !keys.C) throw missing(keys.B ? "C" : "B", keys.A);
  const [B, C] = [matrixAt(struct, keys.B, n), matrixAt(struct, keys.C, undefined, n)];
  const [outputs, inputs] = [parseMatrix(C, "C"), parseMatrix(B, "B")];
  // With B or C the wrong way round, D has no size to be held to.
  const D =
    outputs.cols === n && inputs.rows === n ? feedthrough(struct, keys.D, outputs.rows, inputs.cols) : undefined;
  return { ...states, B, C, D };
}

/** A plant without C2 has no measurements, as for state feedback. */
function blockPlant(struct: Struct, keys: Keys & { A: string }): Fields {
  const n = orderOf(struct, keys.A);
  const checked = (name: string, data: unknown, rows?: number, cols?: number): Matrix => {
    const block = parseMatrix(data, name);
    if (rows === 0 || cols === 0) return zeros(rows ?? 0, cols ?? 0);
    if (block.rows === (rows ?? block.rows) && block.cols === (cols ?? block.cols)) return block;
    const needs = [rows && plural(rows, "row"), cols && plural(cols, "column")].filter(Boolean).join(" and ");
    throw invalid(`${keys[name]} is ${block.rows} by ${block.cols}, but it needs ${needs} to fit the other matrices.`);
  };
  const required = (name: string, rows?: number, cols?: number): Matrix => {
    const key = keys[name];
    if (!key) throw missing(name, keys.B1 ?? keys.B2 ?? keys.A);
    return checked(name, matrixAt(struct, key, rows, cols), rows, cols);
  };
  const B = [required("B1", n), required("B2", n)];
  const C = [required("C1", undefined, n), keys.C2 ? required("C2", undefined, n) : zeros(0, n)];
  requireWithin(
    Math.max(B[0].cols + B[1].cols, C[0].rows + C[1].rows),
    MAX_CHANNELS,
    "The number of inputs or outputs",
  );
  const D = C.map(({ rows }, i) =>
    B.map(({ cols }, j) => {
      const name = `D${i + 1}${j + 1}`;
      return checked(name, feedthrough(struct, keys[name], rows, cols), rows, cols);
    }),
  );
  return {
    ...dynamics(struct, keys, n),
    B: toRows(blocks(B)),
    C: toRows(blocks([C[0]], [C[1]])),
    D: toRows(blocks(...D)),
    nmeas: C[1].rows,
    ncon: B[1].cols,
  };
}

/**
 * A d or an e beside A, B and C may be a matrix of the system, or a damping, an error signal and the like.
 * It is taken for the latter if its size is wrong or a script has built A, B or C from it.
 */
function isDoubtful(struct: Struct, keys: Keys, letter: "D" | "E"): boolean {
  const key = keys[letter];
  return (
    key !== undefined &&
    [keys.A, keys.B, keys.C].every((other) => other && isCapitalized(other) !== isCapitalized(key)) &&
    !struct.type
  );
}

function fitsAs(struct: Struct, keys: Keys & { A: string }, letter: "D" | "E"): boolean {
  const count = (key?: string): number | undefined => countOf(struct.get(key));
  const squared = count(keys.A) ?? 0;
  const needed = letter === "E" ? squared : ((count(keys.B) ?? 0) * (count(keys.C) ?? 0)) / squared;
  return (count(keys[letter]) ?? needed) === needed && !struct.ingredients.has(keys[letter] ?? "");
}

function plainCandidates(struct: Struct, given: Keys & { A: string }, rank: number): Candidate[] {
  const doubtful = (["D", "E"] as const).filter((letter) => isDoubtful(struct, given, letter));
  const without = (letters: string[]): Keys & { A: string } => ({
    ...given,
    ...Object.fromEntries(letters.map((letter) => [letter, undefined])),
  });
  const candidate = (key: string, keys: Keys & { A: string }): Candidate => ({
    key,
    parts: ["A", "B", "C", "D", "E"].flatMap((letter) => keys[letter] ?? []),
    rank,
    fields: () => plainSystem(struct, keys),
  });
  const isZero = (key = ""): boolean => countOf(struct.get(key)) === 1 && asScalar(struct.get(key), key) === 0;
  const fitting = doubtful.filter((letter) => fitsAs(struct, given, letter) && !(letter === "D" && isZero(given.D)));
  const certain = candidate(given.A, without(doubtful));
  if (fitting.length === 0) return [certain];
  return [certain, candidate(given[fitting[0]] ?? "", without(doubtful.filter((letter) => !fitting.includes(letter))))];
}

function candidatesFor(struct: Struct, A: string, hasRival: boolean): Candidate[] {
  const letters = ["B", "C", "D", "E", "B1", "B2", "C1", "C2", "D11", "D12", "D21", "D22"];
  const keys: Keys & { A: string } = { A };
  for (const letter of letters) keys[letter] = keyFor(struct, [letter.toLowerCase()], A);
  const value = struct.get(A);
  const n = countOf(value) === 0 ? 0 : (shapeOf(value)?.[0] ?? 1);
  const input = shapeOf(struct.get(keys.B ?? keys.B1));
  const isIngredient = countOf(value) === 1 && struct.ingredients.has(A);
  const isMisfit = isIngredient || (input !== undefined && input.length > 0 && !input.includes(n));
  const complete = (isComplete: unknown): number => {
    if (!isComplete || (isVector(value) && !struct.type)) return RANK.incomplete;
    return (hasRival && isMisfit) || struct.wrapped.has(A) ? RANK.unlikely : RANK.likely;
  };
  // COMPleib calls the blocks from u and to y just B and C.
  const isCompleib = keys.B1 && keys.C1 && !keys.B2 && !keys.C2;
  const plainRank = complete((keys.B && keys.C) || (n === 0 && keys.D));
  const plain = plainCandidates(struct, isCompleib ? { ...keys, D: keys.D ?? keys.D22 } : keys, plainRank);
  if (!keys.B1 && !keys.B2) return plain;

  const plant = isCompleib ? { ...keys, B2: keys.B, C2: keys.C, D22: keys.D22 ?? keys.D } : keys;
  const rank = complete(plant.B1 && plant.B2 && plant.C1);
  const byBlocks: Candidate = {
    key: keys.B1 ?? keys.B2 ?? A,
    parts: [A, ...letters.slice(4).flatMap((letter) => plant[letter] ?? [])],
    rank: isCompleib && plainRank === RANK.likely ? RANK.unlikely : rank,
    isPlant: rank === RANK.likely,
    fields: () => blockPlant(struct, plant),
  };
  return plainRank === RANK.incomplete ? [byBlocks] : [...plain, byBlocks];
}

export function stateSpaceCandidates(struct: Struct): Candidate[] {
  const anchors = spellings(struct, ["a"]);
  if (anchors.length > 0) return anchors.flatMap((A) => candidatesFor(struct, A, anchors.length > 1));
  const others = spellings(struct, ["b", "c", "b1", "c1"]).filter((key) => countOf(struct.get(key)) !== 0);
  const [D] = spellings(struct, ["d"]);
  const key = others[0] ?? D;
  if (key === undefined) return [];
  if (others.length > 0) return [refusal(key, missing("A", key))];
  const rank = struct.type ? RANK.likely : key === "D" ? RANK.unlikely : RANK.onRequest;
  return [{ key, parts: [key], rank, fields: () => staticGain(struct, key) }];
}
