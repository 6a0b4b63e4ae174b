// The interface that every exported system has in C: a state, a reset and a step.
import { plural } from "../../errors.js";
import { cFile } from "./c-source.js";
import { indented } from "./text.js";

export interface Step {
  /** The C type of the inputs, outputs and states. */
  readonly type: string;
  readonly inputs: number;
  readonly outputs: number;
  /** The length of the array `x` in the state. */
  readonly memory: number;
  /** Paragraphs on the arithmetic. */
  readonly notes: readonly string[];
  readonly declarations?: readonly string[];
  /** Tables and helper functions. */
  readonly definitions: readonly string[];
  /** The statements of the step, which see `x`, `input` and `output`. */
  readonly body: readonly string[];
}

const SIGN =
  "Sign convention: output = K input, with no minus sign. A controller for a generalized plant closes the loop as " +
  "u = K y: pass that plant's measurements y as the input, and apply the output u as it is.";

/** A loop over `index` from 0 to count - 1, or nothing if that is no step at all. */
export function cLoop(index: string, count: number, body: readonly string[]): string[] {
  if (count <= 0) return [];
  const head = `for (size_t ${index} = 0; ${index} < ${count}; ${index}++)`;
  return body.length === 1 ? [`${head} ${body[0]}`] : [`${head} {`, ...indented(body), "}"];
}

export function stepFile(step: Step, prefix: string, dt: number, comment: string): string {
  const { type, inputs, outputs, notes, declarations = [], definitions, body } = step;
  // C has no empty structures.
  const memory = Math.max(step.memory, 1);
  const reset = `void ${prefix}_reset(${prefix}_state *state)`;
  const run = `void ${prefix}_step(${prefix}_state *state, const ${type} input[${inputs}], ${type} output[${outputs}])`;
  const unused = ["x", "input"].filter((name) => !body.some((line) => new RegExp(`\\b${name}\\b`).test(line)));
  return cFile({
    prefix,
    comment: [
      `A linear system K with ${plural(inputs, "input")} and ${plural(outputs, "output")}, in C99, written by peakgain.`,
      comment,
      `Call ${prefix}_reset once, and then ${prefix}_step for each sample${dt > 0 ? ` (the sample time is ${dt})` : ""}. ` +
        "The state is yours, so any number of copies can run side by side. The input and the output must not overlap.",
      SIGN,
      ...notes,
    ],
    declarations: [
      "#include <stddef.h>",
      ...(type.endsWith("_t") ? ["#include <stdint.h>"] : []),
      "",
      `#define ${prefix}_INPUTS ${inputs}`,
      `#define ${prefix}_OUTPUTS ${outputs}`,
      "",
      "typedef struct {",
      `  ${type} x[${memory}];`,
      `} ${prefix}_state;`,
      "",
      `${reset};`,
      `${run};`,
      ...declarations,
    ],
    definitions: [
      ...definitions,
      ...(definitions.length > 0 ? [""] : []),
      `${reset} {`,
      ...indented(cLoop("k", memory, ["state->x[k] = 0;"])),
      "}",
      "",
      `${run} {`,
      ...indented([`${type} *x = state->x;`, ...unused.map((name) => `(void)${name};`), ...body]),
      "}",
    ],
  });
}
