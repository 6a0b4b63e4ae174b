// Units in which a plant's entries are nearest to 1 in the mean of their logarithms. A scaling by the largest entries
// would let a fast weight hide how weakly it is tied to the rest, and the inequalities would then start on a plateau.
import { solve } from "../../engine/linalg.js";
import { at, blocks, identity, powerOfTwo, range, scaled, zeros } from "../../linalg/matrix.js";
import { channelSize, type LftPlant } from "../../model/uncertain.js";

export type PlantUnits = Record<"states" | "channels" | "controls" | "measurements", number[]> & { level: number };

/** Each pass takes weight from the entries that fit badly, such as the rounding of a zero. */
const PASSES = 6;
const RIDGE = 1e-6;

/** Powers of two. All of z1 has one unit, and w1 keeps its own. */
export function plantUnits({ system: { A, B, C, D }, parameters, nmeas, ncon, dt }: LftPlant): PlantUnits {
  const [n, r] = [A.rows, channelSize(parameters)];
  const S = blocks([A, B], [C, D]);
  const [controls, measurements] = [range(ncon, n + r), range(nmeas, n + r + ncon)];
  const [level, rate, count] = range(3, n + r + ncon + nmeas);
  const columns = [...range(n + r), ...range(D.cols - r - ncon).fill(-1), ...controls];
  const rows = [...range(n + r), ...range(D.rows - r - nmeas).fill(level), ...measurements];
  // A is to be about the rate, B and C about its root, and D about 1.
  const equations = range(S.data.length).flatMap((entry) => {
    const [i, j] = [Math.floor(entry / S.cols), entry % S.cols];
    const value = at(S, i, j) - Number(dt > 0 && i === j && i < n);
    const terms = [
      [rows[i], 1],
      [columns[j], -1],
      [rate, (Number(i < n) + Number(j < n)) / 2],
    ];
    return value === 0 ? [] : [{ terms: terms.filter(([k]) => k >= 0), size: Math.log2(Math.abs(value)) }];
  });
  let exponents = zeros(count, 1);
  for (let pass = 0; pass < PASSES; pass++) {
    const [normal, sides] = [scaled(identity(count), RIDGE), zeros(count, 1)];
    for (const { terms, size } of equations) {
      const error = terms.reduce((rest, [k, factor]) => rest - factor * exponents.data[k], size);
      const weight = pass === 0 ? 1 : 1 / (1 + (error / 8) ** 2);
      for (const [k, factor] of terms) {
        sides.data[k] += weight * factor * size;
        for (const [other, own] of terms) normal.data[k * count + other] += weight * factor * own;
      }
    }
    exponents = solve(normal, sides) ?? exponents;
  }
  const unit = (k: number): number => powerOfTwo(Math.max(-500, Math.min(500, Math.round(exponents.data[k]))));
  return {
    states: range(n).map(unit),
    channels: range(r, n).map(unit),
    controls: controls.map(unit),
    measurements: measurements.map(unit),
    level: unit(level),
  };
}
