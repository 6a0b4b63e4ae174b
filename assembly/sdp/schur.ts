// The Schur complement B*B. With H = U U' in a block, the entries (a, b) and (c, d) of P contribute
// (H_ac H_bd + H_ad H_bc) / 2, so a block costs about one product for each pair of variables, whatever its size.
import { list, mark, release } from "../arena";
import { checkpoint } from "../host";
import { Matrix, symmetrize, uninitialized, zeros } from "../linalg/matrix";
import { multiply, tile } from "../linalg/product";
import { axpy, bytes, copyVector } from "../linalg/vector";
import { Entry, Family } from "./program";
import { Scaled } from "./scaled";

/** Blocks whose products are summed in one pass. */
const BATCH = 128;

function gram(scaled: Scaled, family: Family, b: i32): Matrix {
  return multiply(family.factor(scaled.U, b), family.transposedFactor(scaled.Ut, b));
}

function addPairs(M: Matrix, family: Family, H: Matrix, entry: Entry): void {
  const first = H.row(entry.row);
  const second = H.row(entry.col);
  const target = M.row(entry.variable);
  const weight = 0.5 * entry.weight;
  for (let at = family.entries, end = changetype<usize>(family.entry(entry.next)); at < end; at += offsetof<Entry>()) {
    const other = changetype<Entry>(at);
    const c = bytes(other.row);
    const d = bytes(other.col);
    const sum = load<f64>(first + c) * load<f64>(second + d) + load<f64>(first + d) * load<f64>(second + c);
    const address = target + bytes(other.variable);
    store<f64>(address, load<f64>(address) + weight * other.weight * sum);
  }
}

/** For a variable with many entries, from the one at `first`: forms H P H once. */
function addDense(M: Matrix, family: Family, H: Matrix, first: i32): void {
  const start = mark();
  const head = family.entry(first);
  const PH = zeros(family.k, family.k);
  for (let e = first; e < head.next; e++) {
    const entry = family.entry(e);
    axpy(family.k, entry.weight, H.row(entry.col), PH.row(entry.row));
  }
  const whole = multiply(H, PH);
  symmetrize(whole);
  for (let e = 0; e < head.next; e++) {
    const other = family.entry(e);
    M.add(head.variable, other.variable, other.weight * whole.get(other.row, other.col));
  }
  release(start);
}

function addBlock(M: Matrix, family: Family, H: Matrix): void {
  const denseCost = 0.25 * f64(family.k) * f64(family.k) * f64(family.k + 8);
  for (let first = 0; first < family.length; ) {
    const next = family.entry(first).next;
    if (f64(next - first - 1) * f64(next) > denseCost) addDense(M, family, H, first);
    else for (let e = first; e < next; e++) addPairs(M, family, H, family.entry(e));
    first = next;
  }
}

/** The sums over a family's blocks of all products of two entries of H, by its packed lower triangle. */
function productSums(scaled: Scaled, family: Family): Matrix {
  const size = ((family.k * (family.k + 1)) / 2 + 3) & ~3;
  const sums = zeros(size, size);
  const packed = zeros(1, size);
  for (let first = 0, start = mark(); first < family.blocks; first += BATCH, release(start)) {
    checkpoint();
    const count = min(BATCH, family.blocks - first);
    // Each row is a panel: four neighbouring entries from every block of the batch.
    const panels = uninitialized(size / 4, 4 * count);
    for (let b = 0, top = mark(); b < count; b++, release(top)) {
      const H = gram(scaled, family, first + b);
      for (let i = 0; i < family.k; i++) copyVector(i + 1, H.row(i), packed.at(0, (i * (i + 1)) / 2));
      for (let p = 0; p < panels.rows; p++) copyVector(4, packed.at(0, 4 * p), panels.at(p, 4 * b));
    }
    for (let p = 0; p < panels.rows; p++) {
      for (let q = 0; q <= p; q++) {
        tile(count, 1, panels.row(p), 8, 32, panels.row(q), 32, sums.at(4 * p, 4 * q), bytes(size), 4);
      }
    }
  }
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) sums.set(j, i, sums.get(i, j));
  return sums;
}

function addFamily(M: Matrix, scaled: Scaled, family: Family): void {
  const k = family.k;
  const sums = productSums(scaled, family);
  const place = list<i32>(k * k);
  for (let i = 0; i < k; i++) {
    for (let j = 0; j < k; j++) place.set(i * k + j, (max(i, j) * (max(i, j) + 1)) / 2 + min(i, j));
  }
  for (let e = 0; e < family.length; e++) {
    const entry = family.entry(e);
    const a = entry.row * k;
    const b = entry.col * k;
    for (let o = 0; o < entry.next; o++) {
      const other = family.entry(o);
      const straight = sums.get(place.get(a + other.row), place.get(b + other.col));
      const crossed = sums.get(place.get(a + other.col), place.get(b + other.row));
      M.add(entry.variable, other.variable, 0.5 * entry.weight * other.weight * (straight + crossed));
    }
  }
}

/** Adds B*B to the lower triangle of M. */
export function addSchurComplement(M: Matrix, scaled: Scaled): void {
  for (let f = 0, start = mark(); f < scaled.program.count; f++, release(start)) {
    const family = scaled.program.families.get(f);
    if (family.blocks >= 8 && family.k * family.k <= 4 * family.length && family.k <= 64) {
      addFamily(M, scaled, family);
      continue;
    }
    for (let b = 0; b < family.blocks; b++, release(start)) {
      if (family.length > 100) checkpoint();
      addBlock(M, family, gram(scaled, family, b));
    }
  }
}
