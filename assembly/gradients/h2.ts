import { Matrix, scaled, setBlock, transpose, zeros } from "../linalg/matrix";
import { multiply, timesTranspose, transposeTimes } from "../linalg/product";
import { dot } from "../linalg/vector";
import { schurForm } from "../systems/decompositions";
import { solveLyapunov } from "../systems/lyapunov";
import { closed, OpenLoop } from "./loop";

function gramian(A: Matrix, load: Matrix, discrete: bool): Matrix | null {
  if (A.rows === 0) return load;
  const form = schurForm(A, Infinity);
  return form ? solveLyapunov(form, load, discrete) : null;
}

/** The H2 norm of a stable loop as one branch, from its two Gramians. In continuous time D is taken to be zero. */
export function h2Branches(open: OpenLoop, n: i32, K: Matrix, jacobian: Matrix, discrete: bool): Matrix | null {
  const loop = closed(open, n, K, jacobian);
  if (!loop) return null;
  const P = gramian(loop.A, timesTranspose(loop.B, loop.B), discrete);
  const Q = gramian(transpose(loop.A), transposeTimes(loop.C, loop.C), discrete);
  if (!P || !Q) return null;
  const CP = multiply(loop.C, P);
  const direct = discrete ? dot(loop.D.size, loop.D.data, loop.D.data) : 0;
  const norm = sqrt(max(0, dot(CP.size, CP.data, loop.C.data) + direct));
  const gradient = zeros(open.direct.rows, open.direct.cols);
  setBlock(gradient, 0, 0, multiply(Q, discrete ? multiply(loop.A, P) : P));
  setBlock(gradient, 0, n, multiply(Q, loop.B));
  setBlock(gradient, n, 0, CP);
  if (discrete) setBlock(gradient, n, n, loop.D);
  const branch = zeros(1, 2 + jacobian.rows);
  branch.setItem(1, norm);
  if (norm > 0) loop.fromSystem(scaled(gradient, 1 / norm), branch.at(0, 2));
  return branch;
}
