// Operations on n consecutive doubles, given by their address.

export function bytes(count: i32): usize {
  return usize(count) << 3;
}

export function laneSum(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function dot(n: i32, x: usize, y: usize): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let at: usize = 0;
  for (const end = bytes(n & ~3); at < end; at += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(x + at), v128.load(y + at)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(x + at, 16), v128.load(y + at, 16)));
  }
  let sum = laneSum(f64x2.add(even, odd));
  for (const end = bytes(n); at < end; at += 8) sum += load<f64>(x + at) * load<f64>(y + at);
  return sum;
}

/** y += factor x. */
export function axpy(n: i32, factor: f64, x: usize, y: usize): void {
  const pair = f64x2.splat(factor);
  let at: usize = 0;
  for (const end = bytes(n & ~1); at < end; at += 16) {
    v128.store(y + at, f64x2.add(v128.load(y + at), f64x2.mul(pair, v128.load(x + at))));
  }
  if (n & 1) store<f64>(y + at, load<f64>(y + at) + factor * load<f64>(x + at));
}

/** y = factor x; the two may be the same. */
export function scaleInto(n: i32, factor: f64, x: usize, y: usize): void {
  const pair = f64x2.splat(factor);
  let at: usize = 0;
  for (const end = bytes(n & ~1); at < end; at += 16) v128.store(y + at, f64x2.mul(pair, v128.load(x + at)));
  if (n & 1) store<f64>(y + at, factor * load<f64>(x + at));
}

export function copyVector(n: i32, from: usize, to: usize): void {
  // memory.copy leaves wasm for the runtime, which only pays on long vectors.
  if (n > 128) memory.copy(to, from, bytes(n));
  else scaleInto(n, 1, from, to);
}

export function clearVector(n: i32, x: usize): void {
  if (n > 128) {
    memory.fill(x, 0, bytes(n));
    return;
  }
  const end = x + bytes(n & ~1);
  for (let at = x; at < end; at += 16) v128.store(at, f64x2.splat(0));
  if (n & 1) store<f64>(end, 0);
}

/** y += factor |x|. */
export function addAbsolute(n: i32, factor: f64, x: usize, y: usize): void {
  const pair = f64x2.splat(factor);
  let at: usize = 0;
  for (const end = bytes(n & ~1); at < end; at += 16) {
    v128.store(y + at, f64x2.add(v128.load(y + at), f64x2.mul(pair, f64x2.abs(v128.load(x + at)))));
  }
  if (n & 1) store<f64>(y + at, load<f64>(y + at) + factor * abs(load<f64>(x + at)));
}

/** y = max(y, |x|). A NaN in x is passed over. */
export function raiseTo(n: i32, x: usize, y: usize): void {
  let at: usize = 0;
  for (const end = bytes(n & ~1); at < end; at += 16) {
    v128.store(y + at, f64x2.pmax(v128.load(y + at), f64x2.abs(v128.load(x + at))));
  }
  if (n & 1 && abs(load<f64>(x + at)) > load<f64>(y + at)) store<f64>(y + at, abs(load<f64>(x + at)));
}

export function sumOfAbsolutes(n: i32, x: usize): f64 {
  let sum = f64x2.splat(0);
  const end = x + bytes(n & ~1);
  for (let at = x; at < end; at += 16) sum = f64x2.add(sum, f64x2.abs(v128.load(at)));
  return laneSum(sum) + (n & 1 ? abs(load<f64>(end)) : 0);
}

/** The largest absolute value. A NaN is passed over. */
export function largest(n: i32, x: usize): f64 {
  let peak = f64x2.splat(0);
  const end = x + bytes(n & ~1);
  for (let at = x; at < end; at += 16) peak = f64x2.pmax(peak, f64x2.abs(v128.load(at)));
  if (n & 1) peak = f64x2.pmax(peak, f64x2.abs(v128.load64_splat(end)));
  return f64x2.extract_lane(f64x2.pmax(peak, f64x2.shuffle(peak, peak, 1, 0)), 0);
}

export function euclidean(n: i32, x: usize): f64 {
  return sqrt(dot(n, x, x));
}

/** (x, y) = (c x + s y, c y - s x). */
export function rotate(n: i32, c: f64, s: f64, x: usize, y: usize): void {
  const cosine = f64x2.splat(c);
  const sine = f64x2.splat(s);
  let at: usize = 0;
  for (const end = bytes(n & ~1); at < end; at += 16) {
    const first = v128.load(x + at);
    const second = v128.load(y + at);
    v128.store(x + at, f64x2.add(f64x2.mul(cosine, first), f64x2.mul(sine, second)));
    v128.store(y + at, f64x2.sub(f64x2.mul(cosine, second), f64x2.mul(sine, first)));
  }
  if (n & 1) {
    const first = load<f64>(x + at);
    const second = load<f64>(y + at);
    store<f64>(x + at, c * first + s * second);
    store<f64>(y + at, c * second - s * first);
  }
}

export function swapVectors(n: i32, x: usize, y: usize): void {
  let at: usize = 0;
  for (const end = bytes(n & ~1); at < end; at += 16) {
    const kept = v128.load(x + at);
    v128.store(x + at, v128.load(y + at));
    v128.store(y + at, kept);
  }
  if (n & 1) {
    const kept = load<f64>(x + at);
    store<f64>(x + at, load<f64>(y + at));
    store<f64>(y + at, kept);
  }
}
