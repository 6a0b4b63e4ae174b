// Controllers of a given order, whose parameters are entries of [Ak Bk; Ck Dk]. The other entries are zero.
import { at, build, zeros } from "../../linalg/matrix.js";
import type { Crossover, Crossovers } from "./guesses.js";
import { type Family, largestSizes, logUniform, RUNAWAY, randomSign } from "./structure.js";

export function stateSpaceFamily(order: number, entries: [number, number][], plant: Crossovers): Family {
  const { nu, ny, dt, band } = plant;
  const cols = order + ny;
  const jacobian = build(entries.length, (order + nu) * cols, (k, e) =>
    Number(e === entries[k][0] * cols + entries[k][1]),
  );
  const origin = entries.map(([i, j]) => Number(dt > 0 && i === j && i < order));
  const sizesAt = ({ frequency, measurements, controls }: Crossover): number[] =>
    entries.map(
      ([i, j]) =>
        (i < order ? Math.min(frequency * (dt || 1), dt > 0 ? 1 : Infinity) : 1 / controls[i - order]) /
        (j < order ? 1 : measurements[j - order]),
    );
  const limits = largestSizes(band.map(sizesAt)).map((size) => RUNAWAY * size);
  const label = ([i, j]: [number, number]): string =>
    `${"ABCD"[2 * Number(i >= order) + Number(j >= order)]}[${i < order ? i : i - order}][${j < order ? j : j - order}]`;

  return {
    order,
    names: entries.map(label),
    origin,
    sizes: sizesAt(band[1]),
    lower: limits.map((limit) => -limit),
    upper: limits,
    gain(x) {
      const K = zeros(order + nu, cols);
      for (const [k, [i, j]] of entries.entries()) K.data[i * cols + j] = x[k];
      return { K, jacobian };
    },
    draw(uniform) {
      const crossover = plant.draw(uniform);
      const sizes = sizesAt(crossover);
      const strength = logUniform(uniform, 0.1, 1.5);
      const x = entries.map(([i, j], k) => {
        if (i >= order && j >= order) return at(crossover.gain, i - order, j - order);
        if (i === j) return origin[k] - Math.min(sizes[k] * logUniform(uniform, 0.1, 5), dt > 0 ? 1.3 : Infinity);
        return sizes[k] * randomSign(uniform) * uniform() * (i < order && j < order ? 0.3 : strength);
      });
      return { x, sizes };
    },
  };
}
