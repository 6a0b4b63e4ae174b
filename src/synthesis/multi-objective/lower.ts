// From the upper program's cuts to certificates: by windows, and by a second program that sees only the first samples.
import { svd } from "../../engine/linalg.js";
import type { Realization } from "../../engine/response.js";
import { at, blocks, frobenius, largest, product, range, select, transpose, zeros } from "../../linalg/matrix.js";
import { transferAt } from "../../linalg/steady.js";
import type { Job } from "../../solvers/job.js";
import { normalRank } from "../youla.js";
import { type Certificate, carriersFor, certify } from "./certificate.js";
import { type Cut, type Finite, sequenceOf, unitWeights, wallLimit } from "./cuts.js";
import { cuttingPlanes, type Outcome } from "./cutting-planes.js";
import { type Dual, dualOf } from "./duals.js";
import { Layout } from "./layout.js";
import { type Loops, type Problem, peakEntries, weightedOutputs } from "./problem.js";
import { projectionOnto } from "./projection.js";
import { activeAtoms, splitTones, VANISHED, type WeightedAtom } from "./tones.js";
import { earlierWeights, flatWindow, positiveWindow, windowedAtom, windowedDual } from "./windows.js";

/** The most numbers in all the long cuts together. */
const MAX_VALUES = 8e6;

/** The values at z = 1 and z = -1 that no Q can change, on the entries of the peak terms. */
function steadyCuts(problem: Problem, loops: Loops): Cut[] {
  const { T, places, weights } = problem;
  const entries = peakEntries(problem);
  if (problem.inner || entries.length === 0) return [];
  return [1, -1].flatMap((point) => {
    const reach = select(transferAt(T, point), entries, range(T.D.cols));
    const { values, V } = svd(blocks([transpose(reach)], [zeros(entries.length, entries.length)]));
    const size = Math.max(values.data[0], frobenius(T.D), frobenius(product(T.C, T.B)));
    const fixed = transferAt(loops.H, point).data;
    return range(entries.length).flatMap((k): Cut[] => {
      if (values.data[k] > VANISHED * size) return [];
      const direction = new Float64Array(places.length);
      for (const [j, entry] of entries.entries()) direction[entry] = at(V, j, k);
      const value = direction.reduce((sum, x, e) => sum + x * weights[e] * fixed[places[e]], 0);
      return [{ kind: "steady", of: 0, point, direction, value }];
    });
  });
}

/** Cuts that reach far past the program's samples, where the peak terms must make up for them. */
function longCuts(problem: Problem, taps: number, { prices }: Dual, atoms: WeightedAtom[], accuracy: number): Finite[] {
  const weights = range(problem.H.cols).fill(0);
  const most = Math.max(...prices.flat()) || 1;
  for (const [t, { norm, entries, factors }] of problem.norms.entries()) {
    if (norm === "peak")
      for (const [j, e] of entries.entries()) weights[e] += factors[j] * Math.max(1e-3, prices[t][j] / most);
  }
  const count = atoms.length + 2 * problem.walls.length;
  const projection = count > 0 && projectionOnto(problem.T, weights);
  if (!projection) return [];
  const length = Math.ceil(Math.min((0.5 * taps) / Math.sqrt(accuracy), MAX_VALUES / (count * weights.length)));
  const window = positiveWindow(length);
  const gains = atoms.map(({ cut }) => windowedAtom(cut.of, cut.atom, window));
  const delayed = { length: taps + length, at: (k: number): number => window.at(Math.max(0, k - taps)) };
  const finals = problem.walls.flatMap((_, of) =>
    [1, -1].map(
      (side): Finite => ({ kind: "weights", of, weights: earlierWeights(unitWeights(delayed.length, side), delayed) }),
    ),
  );
  return [
    ...gains,
    ...finals.filter((cut) => cut.kind === "weights" && wallLimit(problem, cut.of, cut.weights) < Infinity),
  ].map((cut) => ({ ...cut, balance: projection.correction(sequenceOf(problem, cut)) }));
}

/**
 * The same outcome without the corridors that Q can move while the norms' entries stay as they are. Those would have to
 * take a part of every correction, which an open side cannot. Null if there are none.
 */
function withoutFreeWalls(upper: Outcome): Outcome | null {
  const { problem, shape } = upper.layout;
  const all = range(problem.T.D.rows);
  const on = (entries: number[]): Realization =>
    weightedOutputs(
      problem.T,
      all,
      all.map((e) => Number(entries.includes(e))),
    );
  const normed = problem.norms.flatMap(({ entries }) => entries);
  const rank = normalRank(on(normed));
  const walls = problem.walls.filter(({ entries }) => normalRank(on([...normed, ...entries])) === rank);
  if (normed.length === 0 || walls.length === problem.walls.length) return null;
  const cuts = upper.cuts.flatMap(({ cut, weight }) => {
    const of = cut.kind === "wall" ? walls.indexOf(problem.walls[cut.of]) : cut.of;
    return of < 0 ? [] : [{ cut: { ...cut, of }, weight }];
  });
  const T = on([...normed, ...walls.flatMap(({ entries }) => entries)]);
  return { ...upper, layout: new Layout({ ...problem, T, walls, inner: false }, shape), cuts };
}

/** Ever costlier certificates for the problem that `upper` has solved. The last is from a program of these `taps`. */
export async function* certificates(
  upper: Outcome,
  taps: number,
  loops: Loops,
  accuracy: number,
  job: Job,
): AsyncGenerator<Certificate, void> {
  for (const outcome of [withoutFreeWalls(upper), upper])
    if (outcome) yield* certificatesOf(outcome, taps, loops, accuracy, job);
}

async function* certificatesOf(
  upper: Outcome,
  taps: number,
  loops: Loops,
  accuracy: number,
  job: Job,
): AsyncGenerator<Certificate, void> {
  const { problem, shape } = upper.layout;
  const width = loops.H.D.data.length;
  const dual = dualOf(upper);
  const carriers = await job.attempt(() => carriersFor(problem, dual));
  if (!carriers) return;
  const { tones, rest } = splitTones(upper);
  const atoms = activeAtoms(upper);
  const guesses = [{ guess: dual, left: atoms }];
  if (tones.length > 0)
    guesses.unshift({ guess: { ...dual, tones: tones.map((cut) => ({ cut, weight: 1 })) }, left: rest });
  const merged: Cut[] = [];
  for (const { guess, left } of guesses) {
    const windows = [
      flatWindow(shape.taps),
      left.length > 0 ? positiveWindow(shape.taps) : flatWindow(2 * shape.samples),
    ];
    for (const window of windows) {
      const windowed = await job.attempt(() => windowedDual(problem, guess, left, carriers, window, accuracy));
      if (!windowed) return;
      merged.push(...windowed.cuts.flatMap(({ cut }) => (cut.kind === "gain" ? [cut] : [])));
      yield certify(problem, windowed, carriers, width);
    }
  }
  if (job.expired || !hasHead(problem)) return;

  const cuts = [
    ...upper.cuts.flatMap(({ cut }) => (cut.kind === "wall" && cut.time < taps ? [cut] : [])),
    ...atoms.map(({ cut }) => windowedAtom(cut.of, cut.atom, positiveWindow(taps))),
    ...merged,
    ...tones,
    ...((await job.attempt(() => longCuts(problem, taps, dual, atoms, accuracy))) ?? []),
    ...steadyCuts(problem, loops),
  ];
  const layout = new Layout(problem, { taps, samples: taps, openEnded: true, elastic: shape.elastic });
  const box = (problem.inner ? 2 : 100) * (1 + largest(upper.vertex));
  const head = await cuttingPlanes(layout, { accuracy, margin: 0, box, fixedBox: true, gains: null, cuts }, job);
  if (!head || head === "infeasible") return;
  const exact = dualOf(head);
  yield certify(problem, exact, (await job.attempt(() => carriersFor(problem, exact))) ?? carriers, width);
}

/** Whether the program on the first samples has anything to add to the windows. */
export function hasHead(problem: Problem): boolean {
  return problem.walls.length > 0 || peakEntries(problem).length > 0;
}
