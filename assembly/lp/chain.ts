// An upper triangular [B A] with orthonormal rows as [0 I] G_0 G_1 ..., where each G is orthogonal and acts on a few
// neighbouring columns. A product with it then takes time linear in the number of states.
import { create } from "../arena";
import { identity, Matrix, setBlock, transpose, zeros } from "../linalg/matrix";
import { bytes, copyVector, rotate } from "../linalg/vector";

/** Eight entries of x G, for a G of `width` columns. They may overwrite x. */
function eightOfProduct(width: i32, x: usize, G: usize, target: usize): void {
  const stride = bytes(width);
  let factor = v128.load64_splat(x);
  let a = f64x2.mul(factor, v128.load(G));
  let b = f64x2.mul(factor, v128.load(G, 16));
  let c = f64x2.mul(factor, v128.load(G, 32));
  let d = f64x2.mul(factor, v128.load(G, 48));
  let row = G + stride;
  let at = x + 8;
  const end = x + stride;
  do {
    factor = v128.load64_splat(at);
    a = f64x2.add(a, f64x2.mul(factor, v128.load(row)));
    b = f64x2.add(b, f64x2.mul(factor, v128.load(row, 16)));
    c = f64x2.add(c, f64x2.mul(factor, v128.load(row, 32)));
    d = f64x2.add(d, f64x2.mul(factor, v128.load(row, 48)));
    row += stride;
    at += 8;
  } while (at !== end);
  v128.store(target, a);
  v128.store(target, b, 16);
  v128.store(target, c, 32);
  v128.store(target, d, 48);
}

@unmanaged
export class Chain {
  /** The size of a block, and how far each lies beyond the last. They overlap by the number of inputs. */
  width: i32;
  advance: i32;
  count: i32;
  /** The room that a row needs, a multiple of four. Its entries past the inputs and states stay zero. */
  length: i32;
  /** The blocks, and their transposes, one below the other. */
  blocks!: Matrix;
  transposes!: Matrix;
  spare!: Matrix;

  /** Multiplies the part of a row that block t acts on by that block of `source`. */
  @inline turn(source: Matrix, t: i32, row: usize): void {
    const x = row + bytes(t * this.advance);
    const G = source.row(t * this.width);
    if (this.width === 8) inline.always(eightOfProduct(8, x, G, x));
    else this.turnWide(x, G);
  }

  turnWide(x: usize, G: usize): void {
    const width = this.width;
    const spare = this.spare.data;
    copyVector(width, x, spare);
    for (let at: usize = 0; at < bytes(width); at += 64) inline.always(eightOfProduct(width, spare, G + at, x + at));
  }

  /** Turns (0, p) into p [B A]. */
  pullBack(row: usize): void {
    for (let t = 0; t < this.count; t++) this.turn(this.blocks, t, row);
  }

  /** Turns (q, x) into (anything, B q + A x). */
  step(row: usize): void {
    for (let t = this.count - 1; t >= 0; t--) this.turn(this.transposes, t, row);
  }
}

export function chainOf(dynamics: Matrix): Chain {
  const n = dynamics.rows;
  const m = dynamics.cols - n;
  const chain = create<Chain>();
  chain.width = (m + max(1, min(m, n)) + 7) & ~7;
  chain.advance = chain.width - m;
  chain.count = (n + chain.advance - 1) / chain.advance;
  chain.length = (chain.count * chain.advance + m + 3) & ~3;
  chain.blocks = zeros(chain.count * chain.width, chain.width);
  chain.transposes = zeros(chain.blocks.rows, chain.width);
  chain.spare = zeros(1, chain.width);
  const columns = transpose(dynamics);
  for (let t = chain.count - 1; t >= 0; t--) {
    const first = t * chain.advance;
    const G = identity(chain.width);
    // Rotations gather each row into its last entry, and the rows above are then zero there.
    for (let i = min(n, first + chain.advance) - 1; i >= first; i--) {
      for (let j = i; j < i + m; j++) {
        const size = Math.hypot(columns.get(j, i), columns.get(j + 1, i));
        if (size === 0) continue;
        const cosine = columns.get(j + 1, i) / size;
        const sine = -columns.get(j, i) / size;
        rotate(i + 1, cosine, sine, columns.row(j), columns.row(j + 1));
        rotate(G.cols, cosine, sine, G.row(j - first), G.row(j + 1 - first));
      }
    }
    setBlock(chain.blocks, t * chain.width, 0, G);
    setBlock(chain.transposes, t * chain.width, 0, transpose(G));
  }
  return chain;
}
