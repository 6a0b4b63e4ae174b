// A fan: the cones from the origin over the simplices of a triangulated boundary.
import { solve } from "../engine/linalg.js";
import { at, build, identity, type Matrix, range } from "../linalg/matrix.js";

export interface Fan {
  /** For each cone, the n by n matrix that gives the weights of its vertices in a point. */
  readonly inverses: Float64Array;
  /** For each cone, the cone across from each of its vertices. */
  readonly neighbours: Int32Array;
}

/** Pairs the walls of the cones: wall n s + k is that of cone s without its k-th vertex. Null if one has no twin. */
function twinWalls(cones: readonly (readonly number[])[], n: number): Int32Array | null {
  const twins = new Int32Array(cones.length * n);
  const open = new Map<string, number>();
  cones.forEach((cone, s) => {
    const sorted = [...cone].sort((a, b) => a - b);
    cone.forEach((vertex, k) => {
      const key = sorted.filter((other) => other !== vertex).join();
      const twin = open.get(key);
      if (twin === undefined) open.set(key, n * s + k);
      else {
        twins[twin] = n * s + k;
        twins[n * s + k] = twin;
        open.delete(key);
      }
    });
  });
  return open.size === 0 ? twins : null;
}

/**
 * The fan of these cones, or null unless they cover the whole space. They do if none is flat and each wall has a cone
 * on either side, since their union then has no boundary.
 */
export function completeFan(vertices: Matrix, cones: readonly (readonly number[])[]): Fan | null {
  const n = vertices.cols;
  const twins = twinWalls(cones, n);
  if (!twins || cones.length === 0) return null;
  const inverses = new Float64Array(cones.length * n * n);
  const I = identity(n);
  for (const [s, cone] of cones.entries()) {
    const inverse = solve(
      build(n, n, (i, k) => at(vertices, cone[k], i)),
      I,
    );
    if (!inverse) return null;
    inverses.set(inverse.data, s * n * n);
  }
  const axes = range(n);
  const isBeyond = (twin: number, wall: number): boolean => {
    const vertex = cones[Math.floor(twin / n)][twin % n];
    return axes.reduce((weight, j) => weight + inverses[wall * n + j] * at(vertices, vertex, j), 0) < 0;
  };
  return twins.every(isBeyond) ? { inverses, neighbours: twins.map((twin) => Math.floor(twin / n)) } : null;
}

/** The least weight of x in a cone, and then the place of that weight. Shared, so that a search allocates nothing. */
const least = new Float64Array(2);

function weigh(inverses: Float64Array, cone: number, x: Float64Array): void {
  const n = x.length;
  least[0] = Infinity;
  for (let k = 0, entry = cone * n * n; k < n; k++) {
    let weight = 0;
    for (let j = 0; j < n; j++) weight += inverses[entry++] * x[j];
    if (weight < least[0]) {
      least[0] = weight;
      least[1] = k;
    }
  }
}

/** The cone that holds x. It walks from `start`, always through the wall that x lies furthest beyond. */
export function locate({ inverses, neighbours }: Fan, x: Float64Array, start: number): number {
  const count = neighbours.length / x.length;
  for (let step = 0, cone = start, previous = -1; step < count; step++) {
    weigh(inverses, cone, x);
    if (!(least[0] < 0)) return cone;
    const next = neighbours[cone * x.length + least[1]];
    // If the cones on both sides of a wall refuse x, it lies in that wall but for rounding.
    if (next === previous) return cone;
    previous = cone;
    cone = next;
  }
  let best = 0;
  for (let cone = 0, bestWeight = -Infinity; cone < count; cone++) {
    weigh(inverses, cone, x);
    if (least[0] <= bestWeight) continue;
    best = cone;
    bestWeight = least[0];
  }
  return best;
}
