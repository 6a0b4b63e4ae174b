import { solve } from "../engine/linalg.js";
import type { Realization } from "../engine/response.js";
import { add, block, blocks, identity, type Matrix, product, scaled, zeros } from "./matrix.js";

/** The transfer matrix at a real point. Not finite at a pole. */
export function transferAt({ A, B, C, D }: Realization, point: number): Matrix {
  const X = solve(add(scaled(identity(A.rows), point), A, -1), B);
  return X ? add(D, product(C, X)) : scaled(D, Number.NaN);
}

/** The transfer matrix at exp(i angle). Not finite at a pole. */
export function transferOnCircle({ A, B, C, D }: Realization, angle: number): Record<"re" | "im", Matrix> {
  const n = A.rows;
  const [real, imaginary] = [add(scaled(identity(n), Math.cos(angle)), A, -1), scaled(identity(n), Math.sin(angle))];
  const X = solve(blocks([real, scaled(imaginary, -1)], [imaginary, real]), blocks([B], [zeros(n, B.cols)]));
  if (!X) return { re: scaled(D, Number.NaN), im: scaled(D, Number.NaN) };
  return { re: add(D, product(C, block(X, 0, 0, n, B.cols))), im: product(C, block(X, n, 0, n, B.cols)) };
}
