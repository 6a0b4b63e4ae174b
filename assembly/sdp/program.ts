// Minimise c'y subject to F0 + sym(T' P(y) T) > 0 in every block, where P is linear in y and sparse.
//
// A matrix inequality of control has this form with about one entry of P for each variable, although its coefficient
// matrices are dense. Blocks that differ only in F0 and T, such as the corners of a box, make up a family.
import { create, List, list } from "../arena";
import { Matrix, symmetrize, view, zeros } from "../linalg/matrix";
import { bytes } from "../linalg/vector";

@unmanaged
export class Input {
  cost!: Matrix;
  /** A row for each family: the size of a block, the size of P, the number of blocks and the number of entries. */
  families!: Matrix;
  /** A row for each entry of a P: its row, column, variable and weight. Sorted by variable within a family. */
  entries!: Matrix;
  /** F0 and T of each block. */
  data!: Matrix;
}

@unmanaged
export class Entry {
  row: i32;
  col: i32;
  variable: i32;
  /** The first entry of the next variable. */
  next: i32;
  weight: f64;
}

@unmanaged
export class Family {
  n: i32;
  k: i32;
  blocks: i32;
  length: i32;
  entries: usize;
  data: usize;
  /** Where the family starts in a stack of all blocks, in a list of all their diagonals, and in a stack of all T. */
  squareStart: i32;
  diagonalStart: i32;
  factorStart: i32;

  @inline entry(e: i32): Entry {
    return changetype<Entry>(this.entries + usize(e) * offsetof<Entry>());
  }

  constant(b: i32): Matrix {
    return view(this.n, this.n, this.data + bytes(b * this.n * (this.n + this.k)));
  }

  outer(b: i32): Matrix {
    return view(this.k, this.n, this.data + bytes(this.n * (b * (this.n + this.k) + this.n)));
  }

  square(stack: Matrix, b: i32): Matrix {
    return view(this.n, this.n, stack.data + bytes(this.squareStart + b * this.n * this.n));
  }

  diagonal(diagonals: Matrix, b: i32): Matrix {
    return view(1, this.n, diagonals.data + bytes(this.diagonalStart + b * this.n));
  }

  factor(stack: Matrix, b: i32): Matrix {
    return view(this.k, this.n, stack.data + bytes(this.factorStart + b * this.k * this.n));
  }

  transposedFactor(stack: Matrix, b: i32): Matrix {
    return view(this.n, this.k, stack.data + bytes(this.factorStart + b * this.k * this.n));
  }

  /** The symmetric part of P(y), or of the absolute values of its terms. */
  middle(y: Matrix, absolute: bool = false): Matrix {
    const P = zeros(this.k, this.k);
    for (let e = 0; e < this.length; e++) {
      const entry = this.entry(e);
      const term = entry.weight * y.item(entry.variable);
      P.add(entry.row, entry.col, absolute ? abs(term) : term);
    }
    symmetrize(P);
    return P;
  }
}

@unmanaged
export class Program {
  cost!: Matrix;
  families!: List<Family>;
  count: i32;
  variables: i32;
  /** The lengths of the three kinds of stack. */
  squares: i32;
  order: i32;
  factors: i32;
}

function readEntries(family: Family, table: Matrix, first: i32): void {
  family.entries = changetype<usize>(list<f64>(3 * family.length));
  for (let e = family.length - 1, next = family.length; e >= 0; e--) {
    const entry = family.entry(e);
    entry.row = i32(table.get(first + e, 0));
    entry.col = i32(table.get(first + e, 1));
    entry.variable = i32(table.get(first + e, 2));
    entry.weight = table.get(first + e, 3);
    if (e + 1 < family.length && family.entry(e + 1).variable !== entry.variable) next = e + 1;
    entry.next = next;
  }
}

export function readProgram(input: Input): Program {
  const program = create<Program>();
  program.cost = input.cost;
  program.variables = input.cost.size;
  program.count = input.families.rows;
  program.families = list<Family>(program.count);
  for (let f = 0, entries = 0; f < program.count; f++) {
    const family = create<Family>();
    family.n = i32(input.families.get(f, 0));
    family.k = i32(input.families.get(f, 1));
    family.blocks = i32(input.families.get(f, 2));
    family.length = i32(input.families.get(f, 3));
    readEntries(family, input.entries, entries);
    family.data = input.data.data + bytes(program.squares + program.factors);
    family.squareStart = program.squares;
    family.diagonalStart = program.order;
    family.factorStart = program.factors;
    entries += family.length;
    program.squares += family.blocks * family.n * family.n;
    program.order += family.blocks * family.n;
    program.factors += family.blocks * family.k * family.n;
    program.families.set(f, family);
  }
  return program;
}
