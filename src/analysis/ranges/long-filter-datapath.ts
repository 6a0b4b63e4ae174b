// One filter b / a with too many taps for a state matrix. Its signals follow from the responses of b / a and 1 / a.
import { range } from "../../linalg/matrix.js";
import { modelOf, type Series } from "../../model/model.js";
import { filterForm } from "../../model/parse-polynomials.js";
import { analyseSwings, type Datapath } from "./datapath.js";
import type { FilterStructure } from "./program.js";
import { AT_REST, added, gainSwing, type Range, type Swing, through } from "./range.js";

type Layout = Omit<Datapath, "analyse" | "sections"> & {
  /** The stored signals, from the swings of b / a and a[0] / a. */
  readonly stored: (filter: Swing, loop: Swing, x: Range, errors: readonly Range[]) => Range[];
};

function count(p: Float64Array): number {
  return p.filter((x) => x !== 0).length;
}

function repeated(signal: number, times: number): number[] {
  return new Array<number>(times).fill(signal);
}

const LAYOUTS: Record<FilterStructure, (filter: Series, order: number) => Layout> = {
  df1: ({ b, a }) => ({
    products: [count(b) + count(a) - 1],
    outputs: [1],
    states: [...repeated(0, b.length - 1), ...repeated(1, a.length - 1)],
    stored: (filter, loop, x, [error]) => [added(through(filter, x), through(loop, error))],
  }),
  df2: ({ b, a }, order) => ({
    products: [count(a), count(b)],
    outputs: [2],
    states: repeated(1, order),
    stored: (filter, loop, x, [first, second]) => [
      through(loop, added(x, first)),
      added(through(filter, added(x, first)), second),
    ],
  }),
  df2t: ({ b, a }, order) => ({
    products: range(order + 1).map((k) => Number(Boolean(b[k])) + Number(k > 0 && Boolean(a[k])) + Number(k < order)),
    outputs: [1],
    states: range(order, 2),
    stored: (filter, loop, x, errors) => {
      const signals = [added(through(filter, x), through(loop, errors.reduce(added)))];
      // Each state adds one more sample of x to the next, which is exact until y, which depends on x, joins in.
      for (let k = order, later = AT_REST; k > 0; k--) {
        const fed = added(through(gainSwing(b[k] ?? 0, a[0]), x), through(gainSwing(-(a[k] ?? 0), a[0]), signals[0]));
        later = added(added(fed, later), errors[k]);
        signals.push(later);
      }
      return [signals[0], ...signals.slice(1).reverse()];
    },
  }),
};

export function longFilterDatapath({ b, a }: Series, structure: FilterStructure, dt: number): Datapath {
  const { stored, ...layout } = LAYOUTS[structure]({ b, a }, Math.max(b.length, a.length) - 1);
  return {
    ...layout,
    sections: [],
    analyse: (request) => {
      const [filter, loop] = [b, a.subarray(0, 1)].map((numerator) =>
        analyseSwings(modelOf(filterForm(numerator, a), dt), request),
      );
      return {
        ranges: ([x], errors = layout.products.map(() => AT_REST)) => [
          x,
          ...stored(filter.swings[0], loop.swings[0], x, errors),
        ],
        converged: filter.converged && loop.converged && (structure !== "df2t" || count(a) === 1),
      };
    },
  };
}
