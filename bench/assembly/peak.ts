// The absolute-sum kernel, and a loop that does nothing but multiply and add. bench/peak.ts compiles and times both.
import { mark, release } from "../../assembly/arena";
import { wideZeros } from "../../assembly/linalg/double-double";
import { filled } from "../../assembly/linalg/matrix";
import { laneSum } from "../../assembly/linalg/vector";
import { addAbsoluteSums, packPanels } from "../../assembly/response/absolute-sum";

/** The sum of `passes` times a table of `samples` rows of ones against four states of ones: 4 n passes samples. */
export function absoluteSums(n: i32, samples: i32, passes: i32): f64 {
  const start = mark();
  const sums = wideZeros(1, 1);
  const table = packPanels(filled(samples, n, 1), 1);
  const states = filled(4, n, 1);
  for (let pass = 0; pass < passes; pass++) addAbsoluteSums(sums, table, states);
  release(start);
  return sums.hi.item(0);
}

/** Twelve independent chains in registers, each with one multiplication and one addition on a pair in each step. */
export function multiplyAdds(steps: i32, factor: f64): f64 {
  const m = f64x2.splat(factor);
  let a = f64x2.splat(0);
  let b = f64x2.splat(1);
  let c = f64x2.splat(2);
  let d = f64x2.splat(3);
  let e = f64x2.splat(4);
  let f = f64x2.splat(5);
  let g = f64x2.splat(6);
  let h = f64x2.splat(7);
  let i = f64x2.splat(8);
  let j = f64x2.splat(9);
  let k = f64x2.splat(10);
  let l = f64x2.splat(11);
  for (let step = steps; step > 0; step--) {
    a = f64x2.add(f64x2.mul(a, m), m);
    b = f64x2.add(f64x2.mul(b, m), m);
    c = f64x2.add(f64x2.mul(c, m), m);
    d = f64x2.add(f64x2.mul(d, m), m);
    e = f64x2.add(f64x2.mul(e, m), m);
    f = f64x2.add(f64x2.mul(f, m), m);
    g = f64x2.add(f64x2.mul(g, m), m);
    h = f64x2.add(f64x2.mul(h, m), m);
    i = f64x2.add(f64x2.mul(i, m), m);
    j = f64x2.add(f64x2.mul(j, m), m);
    k = f64x2.add(f64x2.mul(k, m), m);
    l = f64x2.add(f64x2.mul(l, m), m);
  }
  return (
    laneSum(a) +
    laneSum(b) +
    laneSum(c) +
    laneSum(d) +
    laneSum(e) +
    laneSum(f) +
    laneSum(g) +
    laneSum(h) +
    laneSum(i) +
    laneSum(j) +
    laneSum(k) +
    laneSum(l)
  );
}
