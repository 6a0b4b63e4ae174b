import { outOfMemory } from "./host";

/** Below 2 GiB a pointer reaches JavaScript as a positive number. */
const LIMIT: f64 = 2.0e9;
/** The product kernels may read, and discard, this many bytes past the end of a matrix. */
const OVERREAD: usize = 64;

let top: usize = (__heap_base + 15) & ~15;
/** The arena may reach up to here before the memory must grow. */
let limit: usize = 0;

function grow(end: f64): void {
  if (end > LIMIT) outOfMemory();
  const missing = i32((usize(end) + OVERREAD) >> 16) + 1 - memory.size();
  if (missing > 0) {
    const generous = max(missing, min(memory.size(), 1024));
    if (memory.grow(generous) < 0 && memory.grow(missing) < 0) outOfMemory();
  }
  limit = usize(min(LIMIT, 65536 * f64(memory.size()) - f64(OVERREAD)));
}

/** A multiple of 16 bytes, and less than 2^31. */
export function take(bytes: usize): usize {
  const start = top;
  if (start + bytes > limit) grow(f64(start + bytes));
  top = start + bytes;
  return start;
}

/** Uninitialised memory, aligned to 16 bytes. The size is a float so that it cannot wrap. */
export function allocate(bytes: f64): usize {
  if (bytes > LIMIT) outOfMemory();
  return take((usize(i32(bytes)) + 15) & ~15);
}

/** A zeroed instance of an unmanaged class. */
export function create<T>(): T {
  const pointer = take((offsetof<T>() + 15) & ~15);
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
