// What to learn from a path of vertices that beats the level: an admissible sequence near it, and the cells to halve.
import { build, type Matrix, range } from "../../linalg/matrix.js";
import { type Cell, type Graph, halved, widthOf } from "./cells.js";
import type { Varying } from "./family.js";
import { massesOf, walkOf } from "./walks.js";

/** The newest vertex first. `sum` is the peak that the vertices give to this row of [A B; C D]. */
export interface Path {
  readonly steps: Graph["owners"];
  readonly row: number;
  readonly sum: number;
}

interface Fault {
  readonly cell: Cell;
  readonly axis: number;
  readonly weight: number;
}

const NARROWEST = 1e-9;

export function pointsOf({ steps }: Path): Matrix {
  return build(steps.length, steps[0].point.length, (k, i) => steps[k].point[i]);
}

/** The sequence with these parameters slowed down to their limits. */
export function slowed({ maxSteps }: Varying, sequence: Matrix, axes = range(sequence.cols)): Matrix {
  const data = sequence.data.slice();
  for (const i of axes) {
    for (let k = sequence.cols + i; k < data.length; k += sequence.cols) {
      const newer = data[k - sequence.cols];
      data[k] = Math.max(newer - maxSteps[i], Math.min(newer + maxSteps[i], data[k]));
    }
  }
  return { ...sequence, data };
}

/** Where a parameter moves too fast, the wider of the two cells is at fault. */
function haste({ maxSteps }: Varying, { steps }: Path, axis: number): Fault[][] {
  return steps.map((older, k) => {
    const newer = steps[Math.max(0, k - 1)];
    const weight = Math.abs(older.point[axis] - newer.point[axis]) - maxSteps[axis];
    const widest = Math.max(widthOf(older.cell, axis), widthOf(newer.cell, axis));
    const cells = [older.cell, newer.cell].filter((cell) => widthOf(cell, axis) === widest);
    return weight > 1e-13 ? cells.map((cell) => ({ cell, axis, weight })) : [];
  });
}

/** A vertex between the ends of a cell is off the system's curve by about the square of the width. */
function curvature({ steps }: Path): Fault[][] {
  return steps.map(({ cell, point }) =>
    point.flatMap((value, axis) =>
      cell.ends[axis][0] < value && value < cell.ends[axis][1]
        ? [{ cell, axis, weight: widthOf(cell, axis) ** 2 }]
        : [],
    ),
  );
}

/** The cells with those halved that did most to let the path through. Null if the path is admissible. */
export function refined(system: Varying, cells: readonly Cell[], path: Path): Cell[] | null {
  const points = pointsOf(path);
  const masses = massesOf(system, points, path.row);
  // A step counts for as much as it and the older ones add, and for a little in any case.
  const reach = masses.slice();
  for (let k = reach.length - 2; k >= 0; k--) reach[k] += reach[k + 1];
  const share = (k: number): number => (reach[0] > 0 && reach[0] < Infinity ? reach[k] / reach[0] + 1e-9 : 1);
  const causes = [
    { loss: path.sum - reach[0], faults: curvature(path) },
    ...range(points.cols).map((axis) => ({
      loss: reach[0] - walkOf(system, slowed(system, points, [axis]), path.row).peak,
      faults: haste(system, path, axis),
    })),
  ]
    .map(({ loss, faults }) => ({
      loss: Math.abs(loss),
      faults: faults
        .flatMap((own, k) => own.map((fault) => ({ ...fault, weight: fault.weight * share(k) })))
        .filter(({ cell, axis }) => widthOf(cell, axis) > NARROWEST),
    }))
    .filter(({ faults }) => faults.length > 0)
    .sort((a, b) => b.loss - a.loss || b.faults.length - a.faults.length);
  if (causes.length === 0) return null;
  const { faults } = causes[0];
  const heaviest = faults.reduce((most, { weight }) => Math.max(most, weight), 0);
  const axes = new Map(faults.filter(({ weight }) => weight >= 0.25 * heaviest).map(({ cell, axis }) => [cell, axis]));
  return cells.flatMap((cell) => {
    const axis = axes.get(cell);
    return axis === undefined ? [cell] : halved(system, cell, axis);
  });
}
