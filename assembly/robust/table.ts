// Matrices that grow by rows, and a priority queue in one.
import { create } from "../arena";
import { Matrix, uninitialized } from "../linalg/matrix";
import { copyVector, swapVectors } from "../linalg/vector";

@unmanaged
export class Table {
  matrix!: Matrix;
  capacity: i32;

  /** Adds a row whose entries are not set, and returns its number. */
  append(): i32 {
    const matrix = this.matrix;
    if (matrix.rows === this.capacity) {
      this.capacity = 2 * this.capacity + 64;
      const data = uninitialized(this.capacity, matrix.cols).data;
      copyVector(matrix.size, matrix.data, data);
      matrix.data = data;
    }
    return matrix.rows++;
  }

  /** Restores the order of a heap, the largest first entry on top, after a row was appended. */
  siftUp(): void {
    const heap = this.matrix;
    for (let k = heap.rows - 1; k > 0 && heap.get(k, 0) > heap.get((k - 1) >> 1, 0); k = (k - 1) >> 1) {
      swapVectors(heap.cols, heap.row(k), heap.row((k - 1) >> 1));
    }
  }

  dropTop(): void {
    const heap = this.matrix;
    copyVector(heap.cols, heap.row(--heap.rows), heap.data);
    for (let k = 0, child = 1; child < heap.rows; k = child, child = 2 * k + 1) {
      if (child + 1 < heap.rows && heap.get(child + 1, 0) > heap.get(child, 0)) child++;
      if (heap.get(child, 0) <= heap.get(k, 0)) return;
      swapVectors(heap.cols, heap.row(k), heap.row(child));
    }
  }
}

export function tableOf(matrix: Matrix): Table {
  const table = create<Table>();
  table.matrix = matrix;
  table.capacity = matrix.rows;
  return table;
}
