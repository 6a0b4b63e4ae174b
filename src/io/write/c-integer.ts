// The step of a system in integers, with exactly the arithmetic that its formats are proved for.
import { type FixedPointOptions, type ProvedFormats, proveFormats } from "../../analysis/ranges/formats.js";
import { programOf } from "../../analysis/ranges/implementation.js";
import type { Operand, Program } from "../../analysis/ranges/program.js";
import type { Arithmetic } from "../../analysis/ranges/word.js";
import { PeakgainError } from "../../errors.js";
import type { System } from "../../model/types.js";
import { cTable } from "./c-source.js";
import { cLoop, type Step } from "./c-step.js";
import { cmsisBiquads } from "./cmsis.js";
import { fixedPointNotes } from "./fixed-point-notes.js";
import { ACCUMULATOR, type IntegerSum, integerSums } from "./integer-sums.js";

/** A step with more products than this runs from tables, since compilers are slow on long functions. */
const MAX_UNROLLED = 600;

function accumulatorNeeded(proof: ProvedFormats): number {
  const extra = integerSums(programOf(proof.shipped), proof).reduce((most, sum) => Math.max(most, sum.extra), 0);
  return proof.formats.arithmetic.wordLength + extra;
}

/**
 * Formats for a program that C99 can run: the coefficients are as long as the words unless the options say otherwise,
 * and the sums are exact if 64 bits hold them, or else have an accumulator of that length.
 */
export function proveForC(system: System, options: FixedPointOptions): ProvedFormats {
  const { wordLength, coefficientBits = wordLength, accumulatorBits } = options;
  if (Number.isInteger(wordLength) && Number.isInteger(coefficientBits) && wordLength + coefficientBits > ACCUMULATOR) {
    throw new PeakgainError(
      "unsupported",
      `Words of ${wordLength} bits times coefficients of ${coefficientBits} do not fit the ${ACCUMULATOR} bits that C99 has. ` +
        "Shorten one of them: wordLength (--bits) or coefficientBits (--coefficient-bits).",
    );
  }
  const proof = proveFormats(system, { ...options, coefficientBits });
  const needed = accumulatorNeeded(proof);
  if (needed <= ACCUMULATOR) return proof;
  if (accumulatorBits === undefined) return proveForC(system, { ...options, accumulatorBits: ACCUMULATOR });
  throw new PeakgainError(
    "unsupported",
    `These sums need ${needed} bits, but C99 has ${ACCUMULATOR}. Set accumulatorBits (--accumulator-bits) to at most that.`,
  );
}

function integerType(bits: number): string {
  return `int${[8, 16, 32, 64].find((length) => length >= bits)}_t`;
}

/** All shifts and sums are unsigned, so nothing is undefined or left to the compiler. */
function helpers(prefix: string, type: string, { wordLength, rounding }: Arithmetic): string[] {
  const [verb, half] = rounding === "nearest" ? ["rounded", " + (((uint64_t)1 << drop) >> 1)"] : ["truncated", ""];
  const sign = 1n << BigInt(wordLength - 1);
  return [
    `/* factor * value * 2^shift, ${verb}, modulo 2^64. Adding 2^63 lets an unsigned shift do a signed one's work. */`,
    `static inline uint64_t ${prefix}_product(int64_t factor, ${type} value, int shift) {`,
    "  const uint64_t product = (uint64_t)(factor * value), bias = (uint64_t)1 << 63;",
    "  const int drop = -shift;",
    "  if (shift >= 0) return product << shift;",
    `  return ((product + bias${half}) >> drop) - (bias >> drop);`,
    "}",
    "",
    `/* sum / 2^drop, ${verb}, as a signed word of ${wordLength} bits. */`,
    `static inline ${type} ${prefix}_word(uint64_t sum, int drop) {`,
    `  const uint64_t bits = ((sum${half}) >> drop) & 0x${(2n * sign - 1n).toString(16)}u;`,
    `  return (${type})((int64_t)(bits ^ 0x${sign.toString(16)}u) - ${sign});`,
    "}",
  ];
}

function nameOf({ kind, index }: Operand): string {
  return `${kind === "state" ? "x" : "v"}[${index}]`;
}

type Code = Pick<Step, "memory" | "definitions" | "body"> & { readonly start: string[] };

function unrolled({ inputs, states }: Program, sums: IntegerSum[], prefix: string, type: string): Code {
  const statements = sums.flatMap(({ terms, extra }, k) => [
    ...(terms.length === 0 ? ["sum = 0;"] : []),
    ...terms.map(
      ({ factor, operand, shift, coefficient }, j) =>
        `sum ${j === 0 ? "=" : "+="} ${prefix}_product(${factor}, ${nameOf(operand)}, ${shift}); /* ${coefficient} */`,
    ),
    `v[${inputs + k}] = ${prefix}_word(sum, ${extra});`,
  ]);
  const start = [`${type} v[${inputs + sums.length}];`, "uint64_t sum;"];
  return { memory: states.length, definitions: [], start, body: statements };
}

/** The signals follow the states in `x`, so that one index names either. */
function tabulated({ inputs, states }: Program, sums: IntegerSum[], prefix: string, type: string): Code {
  const terms = sums.flatMap((sum) => sum.terms);
  const place = ({ kind, index }: Operand): number => index + (kind === "state" ? 0 : states.length);
  const factorType = integerType(terms.every(({ factor }) => factor === BigInt.asIntN(32, factor)) ? 32 : 64);
  const table = (fields: string, name: string, rows: (number | bigint)[][]): string[] =>
    cTable(
      `static const struct { ${fields} } ${prefix}_${name}[${rows.length}]`,
      rows.map((row) => row.map(String)),
    );
  return {
    memory: states.length + inputs + sums.length,
    definitions: [
      "",
      ...table(
        `${factorType} factor; uint32_t place; int8_t shift;`,
        "terms",
        terms.map(({ factor, operand, shift }) => [factor, place(operand), shift]),
      ),
      ...table(
        "uint32_t terms; int8_t drop;",
        "sums",
        sums.map((sum) => [sum.terms.length, sum.extra]),
      ),
    ],
    start: [`${type} *v = x + ${states.length};`, "size_t t = 0;"],
    body: cLoop("k", sums.length, [
      "uint64_t sum = 0;",
      `for (size_t end = t + ${prefix}_sums[k].terms; t < end; t++) {`,
      `  sum += ${prefix}_product(${prefix}_terms[t].factor, x[${prefix}_terms[t].place], ${prefix}_terms[t].shift);`,
      "}",
      `v[${inputs} + k] = ${prefix}_word(sum, ${prefix}_sums[k].drop);`,
    ]),
  };
}

/** From the last state to the first, so that a delay line reads each value before it is replaced. */
function updates({ states }: Program): string[] {
  const lines: string[] = [];
  for (let last = states.length - 1, count: number; last >= 0; last -= count) {
    const { kind, index } = states[last].next;
    const continues = (next?: Operand): boolean => next?.kind === kind && next.index === index - count;
    for (count = 1; continues(states[last - count]?.next); ) count++;
    if (count === 1) lines.push(`x[${last}] = ${nameOf({ kind, index })};`);
    else lines.push(...cLoop("k", count, [`x[${last} - k] = ${kind === "state" ? "x" : "v"}[${index} - k];`]));
  }
  return lines;
}

export function integerStep(proof: ProvedFormats, prefix: string): Step {
  const { arithmetic, inputs, outputs } = proof.formats;
  const type = integerType(arithmetic.wordLength);
  const program = programOf(proof.shipped);
  const sums = integerSums(program, proof);
  const products = sums.reduce((count, { terms }) => count + terms.length, 0);
  const code = (products > MAX_UNROLLED ? tabulated : unrolled)(program, sums, prefix, type);
  const cmsis = cmsisBiquads(proof, prefix);
  return {
    type,
    inputs: inputs.length,
    outputs: outputs.length,
    memory: code.memory,
    notes: fixedPointNotes(proof),
    declarations: [
      "",
      "/* A word stands for its value times 2^LSB. */",
      ...inputs.map(({ lsb }, j) => `#define ${prefix}_INPUT${j}_LSB (${lsb})`),
      ...outputs.map(({ lsb }, i) => `#define ${prefix}_OUTPUT${i}_LSB (${lsb})`),
      ...cmsis.declarations,
    ],
    definitions: [...helpers(prefix, type, arithmetic), ...code.definitions, ...cmsis.definitions],
    body: [
      "/* v holds the inputs of this sample, and then each sum. */",
      ...code.start,
      ...cLoop("k", inputs.length, ["v[k] = input[k];"]),
      ...code.body,
      ...program.outputs.map((signal, i) => `output[${i}] = v[${signal}];`),
      ...updates(program),
    ],
  };
}
