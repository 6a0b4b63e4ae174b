// A filter's coefficients for the biquad cascades of CMSIS-DSP. Those have an arithmetic of their own (direct form I,
// exact sums, truncation, and one format for all signals), so they get a proof of their own.
import { assign } from "../../analysis/ranges/assignment.js";
import { cascadeDatapath } from "../../analysis/ranges/cascade-datapath.js";
import { formatFor, roundedTo } from "../../analysis/ranges/coefficients.js";
import type { ProvedFormats } from "../../analysis/ranges/formats.js";
import { formatAt } from "../../analysis/ranges/word.js";
import { PeakgainError } from "../../errors.js";
import { shifted } from "../../linalg/matrix.js";
import { cArray, cComment } from "./c-source.js";
import { describeInput } from "./fixed-point-notes.js";

interface Lines {
  readonly declarations: string[];
  readonly definitions: string[];
}

/** The Q15 routine counts its stages in a signed byte. */
const MAX_STAGES = 127;

/** `stages` are {b0, b1, b2, -a1, -a2}. */
function guarantee(
  stages: Float64Array[],
  wordLength: number,
  proof: ProvedFormats,
  prefix: string,
): [string, string[]] {
  const sections = stages.map((c) => ({ b: c.subarray(0, 3), a: Float64Array.of(1, -c[3], -c[4]) }));
  const datapath = cascadeDatapath(sections, "df1", 1);
  const unproved = `Warning: no format of ${wordLength} bits is proved safe from overflow in that routine`;
  try {
    const propagation = datapath.analyse(proof.request, true);
    const search = { datapath, propagation, inputs: proof.inputRange, shared: true };
    const found = assign(search, { wordLength, rounding: "truncate", accumulatorBits: null }, proof.request.deadline);
    if (typeof found === "string") return [`${unproved}: its rounding noise is too large.`, []];
    const format = formatAt(found.msbs[0] === -Infinity ? 0 : found.msbs[0], wordLength);
    const sentences =
      `Its scalar version truncates, and keeps all signals in one format, so its words differ from those of ${prefix}_step. ` +
      `It is proved not to overflow if its input ${describeInput(proof.inputRange[0], format)}. The output is in that ` +
      `format too, and truncation changes it by at most ${found.outputError[0]}.`;
    return [sentences, [`#define ${prefix}_CMSIS_LSB (${format.lsb})`]];
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
    return [`${unproved}. ${error.message}`, []];
  }
}

/** Nothing unless the filter is made of biquads. */
export function cmsisBiquads(proof: ProvedFormats, prefix: string): Lines {
  const { shipped, formats } = proof;
  const none = { declarations: [], definitions: [] };
  if (shipped.kind === "state-space" || shipped.sections.length > MAX_STAGES) return none;
  if (shipped.sections.some(({ b, a }) => Math.max(b.length, a.length) > 3)) return none;

  const given = shipped.sections.map(({ b, a }) => Float64Array.from([b[0], b[1], b[2], -a[1], -a[2]], (x) => x || 0));
  const all = Float64Array.from(given.flatMap((stage) => [...stage]));
  const [coefficient] = Object.values(formats.coefficients?.formats ?? {});
  const bits = Math.max(formats.arithmetic.wordLength, coefficient.msb - coefficient.lsb + 1) <= 16 ? 16 : 32;
  const postShift = Math.max(formatFor(all, bits).msb, 0);
  // The routines shift by bits - 1 - postShift and by 32 minus that, and neither shift may reach 32.
  if (postShift > bits - 2) return none;
  const format = formatAt(postShift, bits);
  const stages = given.map((stage) => roundedTo(stage, format));
  const isExact = stages.every((stage, k) => stage.every((x, j) => x === given[k][j]));

  const words = stages.flatMap((stage) => {
    const [b0, ...rest] = Array.from(stage, (x) => `${shifted(x, -format.lsb)}`);
    return bits === 16 ? [b0, "0", ...rest] : [b0, ...rest];
  });
  const [q, table] = [`q${bits - 1}`, `${prefix}_cmsis_coefficients`];
  const declaration = `const int${bits}_t ${table}[${words.length}]`;
  const [sentences, macros] = guarantee(stages, bits, proof, prefix);
  return {
    declarations: [
      "",
      ...cComment([
        `The ${isExact ? "same coefficients" : "coefficients, rounded once more to fit,"} for arm_biquad_cascade_df1_${q} ` +
          `of CMSIS-DSP: {b0, ${bits === 16 ? "0, " : ""}b1, b2, -a1, -a2} for each stage, times 2^(${bits - 1} - postShift).`,
        `arm_biquad_cascade_df1_init_${q}(&instance, ${prefix}_CMSIS_STAGES, ${table}, state, ${prefix}_CMSIS_POST_SHIFT) ` +
          "sets it up, with four words of state for each stage.",
        sentences,
      ]),
      `#define ${prefix}_CMSIS_STAGES ${stages.length}`,
      `#define ${prefix}_CMSIS_POST_SHIFT ${postShift}`,
      ...macros,
      `extern ${declaration};`,
    ],
    definitions: ["", ...cArray(declaration, words)],
  };
}
