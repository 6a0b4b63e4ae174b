// Random systems with random fixed-point options, inputs that drive them hard, and their bit-true response.
import { expect } from "vitest";
import { impulseResponse, PeakgainError, simulate, toStateSpace } from "../../../src/index.js";
import { proveForC } from "../../../src/io/write/c-integer.js";
import { runCascade, runStateSpace } from "../../support/bit-true.js";
import { discreteSystem, rescaleStates } from "../../support/random.js";

const HORIZON = 40;
const pick = (random, choices) => choices[random.integer(0, choices.length - 1)];

function section(random) {
  const [radius, angle] = [pick(random, [0, 0.5, 0.9, 0.97]), Math.PI * random.uniform()];
  const a = pick(random, [
    [1, -2 * radius * Math.cos(angle), radius ** 2],
    [1, -radius, 0],
    [1, -1, 0.5],
    [1, -2 * radius, radius ** 2],
  ]);
  const b = pick(random, [random.rows(1, 3)[0], [1, 2, 1], [1, -2, 1], [0, 0, 1], [1, 0, 0], a]);
  const [gain, lead] = [10 ** (2 * random.uniform() - 1.5), pick(random, [1, 1, -3])];
  return [...b.map((x) => gain * x), ...a.map((x) => lead * x)];
}

function randomSystem(random) {
  const sparse = (rows) => rows.map((row) => row.map((x) => (random.uniform() < 0.4 ? 0 : x)));
  const matrices = () => discreteSystem(random, random.integer(1, 3), random.integer(1, 2), random.integer(1, 2), 0.8);
  return pick(random, [
    () => ({ sos: Array.from({ length: random.integer(1, 3) }, () => section(random)) }),
    () => ({ sos: [section(random), section(random)] }),
    () => ({
      b: sparse(random.rows(1, pick(random, [2, 7, 55])))[0],
      a: pick(random, [[1], [2, -1], section(random).slice(3)]),
    }),
    () => rescaleStates(random, matrices(), 1),
    () => {
      const { B, C, D, ...rest } = matrices();
      return { ...rest, B: sparse(B), C: sparse(C), D: sparse(D) };
    },
    () => ({ A: [], B: [], C: [], D: random.rows(2, 2), dt: 1 }),
  ])();
}

function randomOptions(random, system) {
  const wordLength = pick(random, [6, 8, 12, 16, 16, 24, 32, 32, 40]);
  const oneRange = () => {
    const unit = pick(random, [1, 1, 5, 2 ** -20, 3e7, random.uniform()]);
    const [min, max] = pick(random, [
      [-1, 1],
      [0, 1],
      [-1, 0],
      [-1, 1 - 2 ** (1 - wordLength)],
      [-0.3, 0.9],
    ]);
    return { min: min * unit, max: max * unit };
  };
  return {
    wordLength,
    coefficientBits: Math.min(pick(random, [wordLength, wordLength, 16, 32]), 64 - wordLength),
    rounding: pick(random, ["nearest", "truncate"]),
    accumulatorBits: pick(random, [undefined, undefined, wordLength, wordLength + 3, 64]),
    inputRange: system.D ? system.D[0].map(oneRange) : [oneRange()],
    structure: system.D ? undefined : pick(random, ["df1", "df2", "df2t"]),
  };
}

/** Words that drive each output, each state and each section to both ends of its range, and then random ones. */
function hardWords(random, system, ends) {
  const noise = (length) => Array.from({ length }, () => ends.map(([min, max]) => random.integer(min, max)));
  if (system.b?.length > 100) return [...system.b.map((x) => [ends[0][Number(x > 0)]]).reverse(), ...noise(HORIZON)];
  const { A, B, C, D, dt } = toStateSpace(system);
  const states = A.slice(0, 4).map((row, i) => row.map((_, j) => Number(i === j)));
  const watched = [
    { A, B, C: [...C, ...states], D: [...D, ...states.map(() => D[0].map(() => 0))], dt },
    ...(system.sos ?? []).flatMap((row, k) =>
      [row, [1, 0, 0, ...row.slice(3)]].map((last) => ({ sos: [...system.sos.slice(0, k), last] })),
    ),
  ];
  const worst = watched.flatMap((part) => {
    const reversed = impulseResponse(part, { samples: Math.max(HORIZON, A.length + 1) }).reverse();
    return reversed[0].flatMap((_, i) =>
      [1, -1].flatMap((sign) => reversed.map((h) => h[i].map((x, j) => ends[j][Number(sign * x > 0)]))),
    );
  });
  return [...worst, ...noise(HORIZON)];
}

export function bitTrue(formats, input) {
  const { system } = formats.coefficients;
  if (system.D) return runStateSpace(system, formats, input);
  const length = Math.max(system.b?.length, system.a?.length);
  const padded = (p) => Array.from({ length }, (_, k) => p[k] ?? 0);
  const sections = system.sos?.map((row) => ({ b: row.slice(0, 3), a: row.slice(3) }));
  return runCascade(sections ?? [{ b: padded(system.b), a: padded(system.a) }], formats.structure, formats, input);
}

/** The input as words, and the words that must come out. On the way it checks what the formats promise. */
export function reference(random, system, options) {
  const { formats, inputRange } = proveForC(system, options);
  const units = formats.inputs.map(({ lsb }) => 2 ** lsb);
  const ends = inputRange.map(({ min, max }, j) => [Math.ceil(min / units[j]), Math.floor(max / units[j])]);
  const input = hardWords(random, formats.coefficients.system, ends);
  const values = input.map((row) => row.map((word, j) => word * units[j]));
  const { output, overflows } = bitTrue(formats, values);
  expect(overflows).toBe(0);
  const ideal = simulate(formats.coefficients.system, values);
  formats.outputError.forEach((bound, i) => {
    const error = output.reduce((most, row, k) => Math.max(most, Math.abs(row[i] - ideal[k][i])), 0);
    // `simulate` rounds its result to a double.
    expect(error).toBeLessThanOrEqual(bound + 2 ** (formats.outputs[i].msb - 52));
  });
  return { formats, input, expected: output.map((row) => row.map((y, i) => y / 2 ** formats.outputs[i].lsb + 0)) };
}

export function randomCase(random) {
  for (;;) {
    const system = randomSystem(random);
    const options = randomOptions(random, system);
    try {
      return { system, options, ...reference(random, system, options) };
    } catch (error) {
      // Words or coefficients may be too short for the system.
      if (!(error instanceof PeakgainError && ["infeasible", "inconclusive", "unstable"].includes(error.code)))
        throw error;
    }
  }
}
