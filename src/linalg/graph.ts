// The sparsity graph of a square matrix: state j leads to state i where A_ij is not zero.
import { type Matrix, range } from "./matrix.js";

/** Marks, in `reached`, every state that a marked state leads to; or is led to from, if `backwards`. */
export function spread(A: Matrix, reached: Uint8Array, backwards: boolean): Uint8Array {
  const n = A.rows;
  const pending = range(n).filter((k) => reached[k]);
  const [toStep, fromStep] = backwards ? [1, n] : [n, 1];
  for (let next = 0; next < pending.length && pending.length < n; next++) {
    for (let to = 0; to < n; to++) {
      if (reached[to] || A.data[to * toStep + pending[next] * fromStep] === 0) continue;
      reached[to] = 1;
      pending.push(to);
    }
  }
  return reached;
}

/** The strongly connected components (Tarjan), in an order that makes A block upper triangular. */
export function components(A: Matrix): number[][] {
  const n = A.rows;
  const found: number[][] = [];
  const stack: number[] = [];
  // The position on the stack, -1 before the visit, and n once the component is complete.
  const position = new Int32Array(n).fill(-1);
  const visit = (from: number): number => {
    const own = stack.push(from) - 1;
    position[from] = own;
    let lowest = own;
    for (let to = 0; to < n; to++) {
      if (A.data[to * n + from] !== 0) lowest = Math.min(lowest, position[to] < 0 ? visit(to) : position[to]);
    }
    if (lowest < own) return lowest;
    const component = stack.splice(own).sort((a, b) => a - b);
    for (const k of component) position[k] = n;
    found.push(component);
    return n;
  };
  for (let k = 0; k < n; k++) if (position[k] < 0) visit(k);
  return found;
}
