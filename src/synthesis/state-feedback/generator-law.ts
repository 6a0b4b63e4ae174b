// The law of a linear loop with no memory and no sectors. Its set is a zonotope: the states that the loop's impulse
// responses add up to, which one linear program traces back to a history of disturbances.
import { stabilizingGain } from "../../engine/linalg.js";
import { absoluteRowSums, inUnits } from "../../geometry/polytope.js";
import { add, block, blocks, identity, type Matrix, product, scaled, toRows, transpose } from "../../linalg/matrix.js";
import type { Job } from "../../solvers/job.js";
import { type CertifiedLaw, checkGenerators } from "./certificate.js";
import { type GeneratorLaw, parseLaw } from "./law.js";
import { plantStates } from "./plant.js";
import { affordableMargin, allowance, type Problem } from "./problem.js";

export const MAX_GENERATORS = 50_000;

/** Blocks [x; u] of generators, each with its control. */
type Chain = Matrix[];

/** A static gain that brings any state to rest, and the loop under it, divided by the rate. */
type Brake = Readonly<Record<"gain" | "A", Matrix>>;

function highest(M: Matrix): number {
  return Math.max(...absoluteRowSums(M));
}

/** The chain from X under the brake, until what is left fits into a quarter of the box of this size. */
function braked({ gain, A }: Brake, X: Matrix, size: number): Chain | null {
  const chain: Chain = [];
  for (let rest = X; !(highest(rest) <= size / 4); rest = product(A, rest)) {
    if (chain.push(blocks([rest], [product(gain, rest)])) * X.cols > MAX_GENERATORS) return null;
  }
  return chain;
}

/** The largest size of the small box whose chain costs an eighth of the tolerance, in the peak and in the state box. */
function boxSize(problem: Problem, unitChain: Matrix, tolerance: number): number {
  const { plant, box, linearPeak } = problem;
  const peak = highest(product(blocks([plant.C, plant.D12]), unitChain));
  const used = highest(inUnits(block(unitChain, 0, 0, box.length, unitChain.cols), box, null));
  return Math.min(allowance(problem, tolerance, linearPeak) / peak, tolerance / used) / 8;
}

function certified(problem: Problem, main: Chain, small: Matrix, rate: number): CertifiedLaw | null {
  const { states, controls } = problem.units;
  const pairs = inUnits(transpose(blocks([...main, small])), null, [...states, ...controls]);
  const law: GeneratorLaw = {
    kind: "implicit",
    ...problem.timing,
    generators: toRows(block(pairs, 0, 0, pairs.rows, states.length)),
    controls: toRows(block(pairs, 0, states.length, pairs.rows, controls.length)),
  };
  const parsed = parseLaw(law);
  const chains = { disturbed: pairs.rows - small.cols, rate };
  const certificate = parsed.form === "generators" ? checkGenerators(problem.original, parsed, chains) : null;
  return certificate && { law, ...certificate };
}

/**
 * Laws that follow the loop's response for ever more steps and then brake, until one is within the tolerance of the
 * loop's gain or they grow past the limit. A controller that `isGiven` is followed until its response has died down,
 * since the brake may use far more control than its designer would.
 */
export function* generatorLaws(
  problem: Problem,
  tolerance: number,
  isGiven: boolean,
  job: Job,
): Generator<CertifiedLaw> {
  const { plant, loop } = problem;
  const rate = problem.contraction * (1 - affordableMargin(problem, tolerance, job));
  const [A, B2] = [scaled(plant.A, 1 / rate), scaled(plant.B2, 1 / rate)];
  const gain = stabilizingGain(A, B2);
  const brake = gain && { gain, A: add(A, product(B2, gain)) };
  const unitChain = brake && braked(brake, identity(A.rows), 1);
  if (!brake || !unitChain) return;
  const size = boxSize(problem, blocks([...unitChain]), tolerance);
  const small = scaled(blocks([...unitChain]), size);

  const toPlant = plantStates(plant, loop);
  const [toPairs, step] = [blocks([toPlant], [loop.U]), scaled(loop.A, 1 / rate)];
  const followed: Chain = [];
  for (let response = scaled(loop.B, 1 / rate); followed.length * response.cols + small.cols < MAX_GENERATORS; ) {
    for (let more = 1 + (followed.length >> 1); more > 0; more--) {
      followed.push(product(toPairs, response));
      response = product(step, response);
    }
    const hasRoom = 2 * followed.length * response.cols + small.cols < MAX_GENERATORS;
    if (isGiven && hasRoom && followed.length * highest(product(toPlant, response)) > tolerance) continue;
    const rest = braked(brake, product(toPlant, response), size);
    if (!rest || (followed.length + rest.length) * response.cols + small.cols > MAX_GENERATORS) continue;
    const law = certified(problem, [...followed, ...rest], small, rate);
    if (law) yield law;
  }
}
