// Where a disturbance must be free to change, so that holding it in between hides little of a loop's gain.
import { antiderivative, basisAt, DEGREE } from "../../analysis/sampled-data/bernstein.js";
import type { Expansion } from "../../analysis/sampled-data/expansion.js";
import type { Loop } from "../../analysis/sampled-data/loop.js";
import { stacked } from "../../analysis/sampled-data/majorant.js";
import { at, build, type Matrix, product, range, zeros } from "../../linalg/matrix.js";
import { decayLength } from "../../linalg/realization.js";
import { markovParameters } from "../../linalg/sequence.js";

/** The times that a cut may take, and for each disturbance the state that it leaves when held up to each of them. */
export interface Sites {
  readonly times: number[];
  readonly sums: Matrix[];
}

/** A stretch of one disturbance between two sites, with the gain that it hides. */
interface Stretch {
  readonly input: number;
  readonly from: number;
  readonly to: number;
  readonly loss: number;
}

const MAX_PERIODS = 200_000;
/** The most entries in the table of what each site adds in each period. Longer responses are thinned. */
const MAX_TABLE = 1e6;
/** A round adds no more cuts than this for one output, since the next design may not need them. */
const MAX_NEW_CUTS = 8;

/** Holding loses about the square of a stretch's share of its panel, which sets the number of sites. */
export function cutSites({ initial, panels }: Expansion, tolerance: number): Sites {
  const count = Math.min(Math.ceil(8 / Math.sqrt(tolerance)), Math.max(8, Math.ceil(4096 / panels.length)));
  const basis = stacked(
    range(count, 1).map((k) => basisAt(DEGREE + 1, k / count)),
    DEGREE + 2,
  );
  const sums = range(initial.rows).map((j) => {
    const parts = [zeros(1, initial.cols)];
    for (const { length, polynomials } of panels) {
      const [before, part] = [parts[parts.length - 1], product(basis, antiderivative(polynomials[j]))];
      parts.push(build(count, part.cols, (k, l) => at(before, before.rows - 1, l) + length * at(part, k, l)));
    }
    return stacked(parts, initial.cols);
  });
  return {
    times: [0, ...panels.flatMap(({ start, length }) => range(count, 1).map((k) => start + (length * k) / count))],
    sums,
  };
}

/** The effect on one reading of the plant's state in each earlier period, as columns. */
function sensitivities({ plant, system }: Loop, reading: Matrix, negligible: number, most: number): Matrix {
  const seen = { A: system.A, B: system.B, C: product(reading, system.C), D: product(reading, system.D) };
  const response = markovParameters(seen, decayLength(seen, negligible, MAX_PERIODS), false);
  const stride = Math.ceil(response.rows / most);
  return build(
    plant.A.rows,
    Math.floor(response.rows / stride),
    (l, k) => stride * at(response, k * stride + (stride >> 1), l),
  );
}

/** The gain that holding a disturbance from one site to another brings about. */
function gainBetween({ cols, data }: Matrix, from: number, to: number): number {
  let sum = 0;
  for (let k = 0; k < cols; k++) sum += Math.abs(data[to * cols + k] - data[from * cols + k]);
  return sum;
}

/** The site that recovers most. Where none recovers anything alone, the middle opens the way for a second. */
function bestSite(table: Matrix, { from, to, loss }: Stretch): number {
  const inner = range(to - from - 1, from + 1);
  const scores = inner.map(
    (site) =>
      gainBetween(table, from, site) +
      gainBetween(table, site, to) +
      (0.1 * loss * Math.min(site - from, to - site)) / (to - from),
  );
  return inner[scores.indexOf(scores.reduce((a, b) => Math.max(a, b)))];
}

/** More cuts, where they matter most, until holding w hides no more than `allowed` of this reading's gain. */
export function refineCuts(
  sites: Sites,
  cuts: readonly (readonly number[])[],
  loop: Loop,
  reading: Matrix,
  allowed: number,
): number[][] {
  const size = sites.sums.reduce((sum, { data }) => sum + data.reduce((peak, x) => Math.max(peak, Math.abs(x)), 0), 0);
  const effects = sensitivities(loop, reading, (0.01 * allowed) / size, Math.ceil(MAX_TABLE / sites.times.length));
  const tables = sites.sums.map((sums) => product(sums, effects));
  const stretch = (input: number, from: number, to: number): Stretch => {
    const free = range(to - from, from).reduce((sum, site) => sum + gainBetween(tables[input], site, site + 1), 0);
    return { input, from, to, loss: free - gainBetween(tables[input], from, to) };
  };
  const stretches = cuts.flatMap((times, input) =>
    times.slice(1).map((time, k) => stretch(input, sites.times.indexOf(times[k]), sites.times.indexOf(time))),
  );
  for (let added = 0; added < MAX_NEW_CUTS && stretches.reduce((sum, { loss }) => sum + loss, 0) > allowed; added++) {
    const [worst] = stretches.sort((a, b) => b.loss - a.loss).splice(0, 1);
    const site = bestSite(tables[worst.input], worst);
    stretches.push(stretch(worst.input, worst.from, site), stretch(worst.input, site, worst.to));
  }
  stretches.sort((a, b) => a.to - b.to);
  return cuts.map((_, j) => [0, ...stretches.filter(({ input }) => input === j).map(({ to }) => sites.times[to])]);
}
