// Filters in integers, as a fixed-point program runs them. Every value is a BigInt in units of 2^-640.
import { fixed } from "./exact.js";

const UNIT = 640;

function quantize(value, lsb, rounding) {
  const shift = BigInt(UNIT + lsb);
  return ((value + (rounding === "nearest" ? 1n << (shift - 1n) : 0n)) >> shift) << shift;
}

/** Runs `program`, which gets a function that sums products into a word. Counts the words that overflow. */
function execute({ wordLength, rounding, accumulatorBits }, program) {
  let overflows = 0;
  const store = ({ msb }, terms) => {
    const products = terms.map(([coefficient, value]) => (fixed(coefficient) * value) >> BigInt(UNIT));
    const sum = products.reduce(
      (total, x) => total + (accumulatorBits ? quantize(x, msb - accumulatorBits + 1, rounding) : x),
      0n,
    );
    const word = quantize(sum, msb - wordLength + 1, rounding);
    const wrapped = BigInt.asIntN(UNIT + msb + 1, word);
    if (wrapped !== word) overflows++;
    return wrapped;
  };
  const output = program(store).map((row) => row.map((x) => Number(x >> BigInt(UNIT - 200)) / 2 ** 200));
  return { output, overflows };
}

export function runStateSpace({ A, B, C, D }, formats, input) {
  return execute(formats.arithmetic, (store) => {
    let x = A.map(() => 0n);
    return input.map((row) => {
      const values = [...x, ...row.map(fixed)];
      const update = (left, right, words) =>
        words.map((word, i) =>
          store(
            word,
            [...left[i], ...right[i]].map((c, k) => [c, values[k]]),
          ),
        );
      x = update(A, B, formats.states);
      return update(C, D, formats.outputs);
    });
  });
}

/** `sections` are { b, a } of equal length with a[0] = 1. */
export function runCascade(sections, structure, formats, input) {
  const order = sections[0].a.length - 1;
  const results = [...formats.sections, ...formats.outputs];
  const lines = sections.map(() => [new Array(order).fill(0n), new Array(order).fill(0n)]);
  const pairs = (coefficients, values) => coefficients.map((c, k) => [c, values[k]]);
  const push = (line, value) => line.splice(0, order, value, ...line.slice(0, -1));
  const step = (store, x, { b, a }, s) => {
    const [first, second] = lines[s];
    const feedback = a.slice(1).map((c) => -c);
    if (structure === "df1") {
      const y = store(results[s], [...pairs(b, [x, ...first]), ...pairs(feedback, second)]);
      push(first, x);
      push(second, y);
      return y;
    }
    if (structure === "df2") {
      const w = store(formats.states[order * s], [[1, x], ...pairs(feedback, first)]);
      const y = store(results[s], pairs(b, [w, ...first]));
      push(first, w);
      return y;
    }
    const y = store(results[s], [
      [b[0], x],
      [1, first[0] ?? 0n],
    ]);
    for (let k = 0; k < order; k++)
      first[k] = store(formats.states[order * s + k], [
        [b[k + 1], x],
        [feedback[k], y],
        [1, first[k + 1] ?? 0n],
      ]);
    return y;
  };
  return execute(formats.arithmetic, (store) =>
    input.map(([u]) => [sections.reduce((x, section, s) => step(store, x, section, s), fixed(u))]),
  );
}
