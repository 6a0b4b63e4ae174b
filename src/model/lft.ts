// The algebra of linear fractional transformations (Rieber 2007, lemmas B.4, 2.5 and 2.11).
import type { Realization } from "../engine/response.js";
import { refinedSolve } from "../engine/systems.js";
import {
  add,
  blockDiagonal,
  blocks,
  identity,
  largest,
  type Matrix,
  product,
  range,
  scaled,
  select,
  zeros,
} from "../linalg/matrix.js";
import { inSeries, sideBySide, staticGain } from "../linalg/realization.js";
import { channelSize, type Lft, lftBlocks, perChannel } from "./uncertain.js";

/** These outputs and inputs of a system, in the order given. */
export function onSignals(system: Realization, outputs: readonly number[], inputs: readonly number[]): Realization {
  const { A, B, C, D } = system;
  const states = range(A.rows);
  return { A, B: select(B, states, inputs), C: select(C, outputs, states), D: select(D, outputs, inputs) };
}

/** The order of `count` signals that puts `second` of them, from position `from`, right after the `first` ones. */
function channelsFirst(count: number, first: number, from: number, second: number): number[] {
  return [
    ...range(first),
    ...range(second, from),
    ...range(from - first, first),
    ...range(count - from - second, from + second),
  ];
}

/** The two with inputs and outputs of their own, after both uncertainty channels. */
function appended(first: Lft, second: Lft): Lft {
  const both = sideBySide(first.system, second.system);
  const [m, other] = [channelSize(first.parameters), channelSize(second.parameters)];
  const { rows, cols } = first.system.D;
  return {
    system: onSignals(both, channelsFirst(both.D.rows, m, rows, other), channelsFirst(both.D.cols, m, cols, other)),
    parameters: [...first.parameters, ...second.parameters],
    dt: first.dt,
  };
}

/** The sum of two systems of one size. Its parameters are those of the first and then those of the second. */
export function lftSumOf(first: Lft, second: Lft): Lft {
  const both = appended(first, second);
  const channel = identity(channelSize(both.parameters));
  const { rows, cols } = lftBlocks(first).D11;
  const fork = staticGain(blockDiagonal(channel, blocks([identity(cols)], [identity(cols)])));
  const join = staticGain(blockDiagonal(channel, blocks([identity(rows), identity(rows)])));
  return { ...both, system: inSeries(inSeries(fork, both.system), join) };
}

/** `left` times `right`, so that `right` acts first. The parameters of `left` come first. */
export function lftProductOf(left: Lft, right: Lft): Lft {
  const [m, other] = [channelSize(left.parameters), channelSize(right.parameters)];
  const inner = sideBySide(staticGain(identity(m)), right.system);
  const outer = sideBySide(left.system, staticGain(identity(other)));
  const { rows, cols } = left.system.D;
  const reordered = onSignals(
    outer,
    channelsFirst(rows + other, m, rows, other),
    channelsFirst(cols + other, m, cols, other),
  );
  return { system: inSeries(inner, reordered), parameters: [...left.parameters, ...right.parameters], dt: left.dt };
}

/** The inverse of a square system. Null if D11 is singular to working precision. */
export function lftInverseOf(lft: Lft): Lft | null {
  const { A, B0, B1, C0, C1, D00, D01, D10, D11 } = lftBlocks(lft);
  const inverse = refinedSolve(D11, identity(D11.rows))?.hi;
  if (!inverse || !(largest(inverse) < Infinity)) return null;
  const [toState, toChannel] = [product(B1, inverse), product(D01, inverse)];
  const less = (X: Matrix, Y: Matrix, Z: Matrix): Matrix => add(X, product(Y, Z), -1);
  const system = {
    A: less(A, toState, C1),
    B: blocks([less(B0, toState, D10), toState]),
    C: blocks([less(C0, toChannel, C1)], [scaled(product(inverse, C1), -1)]),
    D: blocks([less(D00, toChannel, D10), toChannel], [scaled(product(inverse, D10), -1), inverse]),
  };
  return { ...lft, system };
}

/** Makes parameters i, i + count, i + 2 count, ... one parameter, with the range of the first. */
export function merged(lft: Lft, count: number): Lft {
  const { system, parameters } = lft;
  const owners = perChannel(
    parameters,
    parameters.map((_, i) => i % count),
  );
  const m = owners.length;
  const order = range(m).sort((a, b) => owners[a] - owners[b]);
  const all = (size: number): number[] => [...order, ...range(size - m, m)];
  return {
    ...lft,
    system: onSignals(system, all(system.D.rows), all(system.D.cols)),
    parameters: range(count).map((i) => ({ ...parameters[i], repeat: owners.filter((own) => own === i).length })),
  };
}

/** Markov parameter k as an LFT without states. It has the parameters of k + 1 times, the newest first. */
export function markovLftOf(lft: Lft, k: number): Lft {
  const { A, B0, B1, C0, C1, D00, D01, D10, D11 } = lftBlocks(lft);
  const reached = [blocks([B0, B1])];
  while (reached.length < k) reached.push(product(A, reached[reached.length - 1]));
  const m = D00.rows;
  const row = (C: Matrix, D: Matrix, slot: number): Matrix[] =>
    range(k + 1).map((j) => {
      const width = j === k ? D.cols : m;
      if (j < slot) return zeros(C.rows, width);
      return select(j === slot ? D : product(C, reached[j - slot - 1]), range(C.rows), range(width));
    });
  const H = blocks(...range(k + 1).map((slot) => row(C0, blocks([D00, D01]), slot)), row(C1, blocks([D10, D11]), 0));
  return { system: staticGain(H), parameters: range(k + 1).flatMap(() => lft.parameters), dt: lft.dt };
}
