// References in BigInt fixed point, which share no code with the library.
const BITS = 640n;

export function fixed(x: number): bigint {
  let shift = 0n;
  let value = x;
  for (; !Number.isInteger(value); value *= 2) shift++;
  return (BigInt(value) << BITS) >> shift;
}

export function fromDigits(text: string): bigint {
  const [mantissa, power] = text.split("e");
  const exponent = Number(power) - (mantissa.length - 2);
  const digits = BigInt(mantissa.replace(".", "")) << BITS;
  return exponent < 0 ? digits / 10n ** BigInt(-exponent) : digits * 10n ** BigInt(exponent);
}

const size = (x: bigint) => (x < 0n ? -x : x);
const dot = (x: bigint[], y: bigint[]) => x.reduce((sum, value, k) => sum + value * y[k], 0n) >> BITS;
const isOver = (state: bigint[]) => state.every((x) => size(x) < 1n << (BITS - 150n));

/** The sum of the absolute impulse response of each entry, until the state is below 2^-150 or for `horizon` samples. */
export function exactEntries(system: Record<"A" | "B" | "C" | "D", number[][]>, horizon = Infinity): bigint[][] {
  const [A, C] = [system.A, system.C].map((rows) => rows.map((row) => row.map(fixed)));
  const sums = system.D.map((row) => row.map((x) => size(fixed(x))));
  sums[0].forEach((_, j) => {
    let x = system.B.map((row) => fixed(row[j]));
    for (let k = 1; k < horizon && !isOver(x); k++) {
      const state = x;
      for (let i = 0; i < C.length; i++) sums[i][j] += size(dot(C[i], state));
      x = A.map((row) => dot(row, state));
    }
  });
  return sums;
}

/** The same for filters b / a in series, by their difference equations. */
export function exactFilterGain(sections: { b: number[]; a: number[] }[], horizon = Infinity): bigint {
  let signal = [fixed(1)];
  for (const section of sections) {
    const [b, a] = [section.b.map(fixed), section.a.map(fixed)];
    const output: bigint[] = [];
    for (let k = 0; k < horizon && (k < signal.length + b.length || !isOver(output.slice(-a.length))); k++) {
      let sum = 0n;
      for (let l = Math.max(0, k - signal.length + 1); l < b.length && l <= k; l++) sum += b[l] * signal[k - l];
      for (let l = 1; l < a.length && l <= k; l++) sum -= a[l] * output[k - l];
      output.push(sum / a[0]);
    }
    signal = output;
  }
  return signal.reduce((sum, x) => sum + size(x), 0n);
}

/** Whether the bounds hold a reference that is itself good to about 2^-bits. */
export function encloses({ lower, upper }: { lower: number; upper: number }, reference: bigint, bits = 90n): boolean {
  const margin = reference >> bits;
  return fixed(lower) <= reference + margin && reference - margin <= fixed(upper);
}
