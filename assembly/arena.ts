import { outOfMemory } from "./host";

/** Below 2 GiB a pointer reaches JavaScript as a positive number. */
const LIMIT: f64 = 2.0e9;
/** The product kernels may read, and discard, this many bytes past the end of a matrix. */
const OVERREAD: usize = 64;

let top: usize = (__heap_base + 15) & ~15;

/** Uninitialised memory, aligned to 16 bytes. The size is a float so that it cannot wrap. */
export function allocate(bytes: f64): usize {
  if (f64(top) + bytes > LIMIT) outOfMemory();
  const start = top;
  const end = start + ((usize(bytes) + 15) & ~15);
  const missing = i32((end + OVERREAD) >> 16) + 1 - memory.size();
  if (missing > 0) {
    const generous = max(missing, min(memory.size(), 1024));
    if (memory.grow(generous) < 0 && memory.grow(missing) < 0) outOfMemory();
  }
  top = end;
  return start;
}

/** A zeroed instance of an unmanaged class. */
export function create<T>(): T {
  const pointer = allocate(f64(offsetof<T>()));
  memory.fill(pointer, 0, offsetof<T>());
  return changetype<T>(pointer);
}

export function mark(): usize {
  return top;
}

/** Frees everything allocated since `mark` returned this position. */
export function release(position: usize): void {
  top = position;
}

/** A list of fixed length in the arena. */
@unmanaged
export class List<T> {
  @inline get(index: i32): T {
    return load<T>(changetype<usize>(this) + usize(index) * sizeof<T>());
  }

  @inline set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + usize(index) * sizeof<T>(), value);
  }
}

export function list<T>(length: i32): List<T> {
  const pointer = allocate(f64(length) * f64(sizeof<T>()));
  memory.fill(pointer, 0, usize(length) * sizeof<T>());
  return changetype<List<T>>(pointer);
}
