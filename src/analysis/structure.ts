import type { Realization } from "../engine/response.js";
import { spread } from "../linalg/graph.js";
import { at, build, type Matrix, range, zeros } from "../linalg/matrix.js";
import { ONE, ZERO } from "../linalg/rational.js";
import { restricted, type States, withExact } from "../model/model.js";

export interface Structure {
  /** The states on some path from an input to an output. */
  readonly active: number[];
  readonly hidden: number[];
  /** 1 where an input has a path through the states to an output. Elsewhere the entry is exactly its D. */
  readonly paths: Matrix;
}

/** What the pattern of zeros alone says about a system. */
export function structure({ A, B, C }: Realization): Structure {
  const states = range(A.rows);
  const paths = zeros(C.rows, B.cols);
  const driven = new Uint8Array(A.rows);
  const seen = new Uint8Array(A.rows);
  for (let j = 0; j < B.cols; j++) {
    const reached = new Uint8Array(A.rows);
    for (const k of states) if (at(B, k, j) !== 0) reached[k] = 1;
    spread(A, reached, false);
    for (const k of states) driven[k] |= reached[k];
    for (let i = 0; i < C.rows; i++)
      paths.data[i * B.cols + j] = Number(states.some((k) => reached[k] && at(C, i, k) !== 0));
  }
  for (let i = 0; i < C.rows; i++) for (const k of states) if (at(C, i, k) !== 0) seen[k] = 1;
  spread(A, seen, true);
  return {
    active: states.filter((k) => driven[k] && seen[k]),
    hidden: states.filter((k) => !(driven[k] && seen[k])),
    paths,
  };
}

/** The dynamics of some states, with one input and one output that touch them all: a system to prove stability on. */
export function dynamicsOf(system: States, states: readonly number[]): States {
  const n = states.length;
  const { A, low, exact } = restricted(system, states);
  const ones = (rows: number, cols: number): Matrix => build(rows, cols, () => 1);
  const D = zeros(1, 1);
  return withExact(
    { A, B: ones(n, 1), C: ones(1, n), D, low: low && { A: low.A, B: zeros(n, 1), C: zeros(1, n), D } },
    () => ({ A: exact().A, B: states.map(() => [ONE]), C: [states.map(() => ONE)], D: [[ZERO]] }),
  );
}
