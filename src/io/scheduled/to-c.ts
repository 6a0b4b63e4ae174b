import { plural } from "../../errors.js";
import { blocks, largest, type Matrix } from "../../linalg/matrix.js";
import { channelSize, lftBlocks, perChannel } from "../../model/uncertain.js";
import { parseOptions } from "../../options.js";
import {
  parseSolvable,
  requireDiscrete,
  type Scheduled,
  type ScheduledController,
} from "../../synthesis/scheduled/controller.js";
import { lines, matrixTable } from "../law/c-code.js";
import {
  cArray,
  cFile,
  cLiteral,
  DEFAULT_PREFIX,
  type Precision,
  precisionCheck,
  prefixCheck,
} from "../write/c-source.js";
import { cLoop } from "../write/c-step.js";
import { indented, textCheck } from "../write/text.js";

/** The options of `scheduledToC`. */
export interface ScheduledCOptions {
  /** What every name starts with, before an underscore; "peakgain" by default. */
  prefix?: string;
  /** "double" by default. The design's bound does not cover the rounding to "float". */
  precision?: "float" | "double";
  /** Any text, for the opening comment. */
  comment?: string;
}

/** target[i] = row i of the table times the first signals. */
function products(table: string, { rows, cols }: Matrix, target: string, type: Precision): string[] {
  const sum = cLoop("j", cols, [`sum += $_${table}[i][j] * signals[j];`]);
  return cLoop("i", rows, [`${type} sum = 0;`, ...sum, `${target} = sum;`]);
}

/** Solves (I - Delta D00) w = Delta z in place, by elimination with partial pivoting. */
function loopSolver(r: number, type: Precision): string[] {
  return lines(`
${type} M[${r}][${r}];
for (size_t i = 0; i < ${r}; i++) {
  for (size_t j = 0; j < ${r}; j++) M[i][j] = -delta[$_owner[i]] * $_loop[i][j];
  M[i][i] += 1;
}
for (size_t k = 0; k < ${r}; k++) {
  size_t best = k;
  for (size_t i = k + 1; i < ${r}; i++) best = M[i][k] * M[i][k] > M[best][k] * M[best][k] ? i : best;
  ${type} held = w[k];
  w[k] = w[best];
  w[best] = held;
  for (size_t j = k; j < ${r}; j++) {
    held = M[k][j];
    M[k][j] = M[best][j];
    M[best][j] = held;
  }
  for (size_t i = k + 1; i < ${r}; i++) {
    const ${type} factor = M[i][k] / M[k][k];
    for (size_t j = k; j < ${r}; j++) M[i][j] -= factor * M[k][j];
    w[i] -= factor * w[k];
  }
}
for (size_t k = ${r}; k-- > 0;) {
  for (size_t j = k + 1; j < ${r}; j++) w[k] -= M[k][j] * w[j];
  w[k] /= M[k][k];
}
`);
}

/** The tables and statements that fill in w, the last of the signals. */
function channelCode(K: Scheduled, known: number, type: Precision): Record<"tables" | "body", string[]> {
  const { C0, D00, D01 } = lftBlocks(K);
  const [r, count, hasLoop] = [C0.rows, K.ranges.length, largest(D00) > 0];
  if (r === 0) return { tables: [], body: ["(void)parameters;"] };
  const list = (name: string, values: number[]): string[] =>
    cArray(
      `static const ${type} $_${name}[${count}]`,
      values.map((x) => cLiteral(x, type)),
    );
  const owners = perChannel(
    K.parameters,
    K.parameters.map((_, i) => String(i)),
  );
  return {
    tables: [
      ...list(
        "min",
        K.ranges.map(({ min }) => min),
      ),
      ...list(
        "max",
        K.ranges.map(({ max }) => max),
      ),
      ...cArray(`static const size_t $_owner[${r}]`, owners),
      ...matrixTable("channel", blocks([C0, D01]), type),
      ...(hasLoop ? matrixTable("loop", D00, type) : []),
    ],
    body: [
      `${type} delta[${count}], *w = signals + ${known};`,
      ...cLoop("i", count, [
        `const ${type} low = $_min[i], high = $_max[i], given = parameters[i];`,
        `const ${type} value = given >= high ? high : given >= low ? given : low;`,
        "if (!(given >= low && given <= high)) outside = 1;",
        "delta[i] = high > low ? (value - (low / 2 + high / 2)) / (high / 2 - low / 2) : 0;",
      ]),
      ...products("channel", blocks([C0, D01]), "w[i]", type),
      ...cLoop("i", r, ["w[i] *= delta[$_owner[i]];"]),
      ...(hasLoop ? loopSolver(r, type) : []),
    ],
  };
}

/**
 * A discrete scheduled controller as one C99 file that needs no library and no heap, with `prefix_reset(state)` and
 * `int prefix_step(state, y, parameters, u)`. It takes the same steps as `stepScheduled`, except that a parameter outside
 * its range is moved to the nearer end, and the step then returns 1.
 *
 * @example
 * const gain = { A: [], B: [], C: [[], []], D: [[0, 1], [2, 0]], dt: 1, parameters: [{ min: -1, max: 1 }] };
 * const code = scheduledToC({ kind: "scheduled", ...gain, ranges: [{ min: 0, max: 10 }] }, { prefix: "K" });
 * code.includes("int K_step(K_state *state, const double y[1], const double parameters[1], double u[1]);"); // => true
 */
export function scheduledToC(controller: ScheduledController, options?: ScheduledCOptions): string {
  const K = parseSolvable(controller);
  requireDiscrete(K);
  const checks = { prefix: prefixCheck, precision: precisionCheck, comment: textCheck };
  const { prefix = DEFAULT_PREFIX, precision: type = "double", comment = "" } = parseOptions(options, checks);
  const { A, B0, B1, C1, D10, D11 } = lftBlocks(K);
  const [n, ny, nu, count] = [A.rows, D11.cols, D11.rows, K.ranges.length];
  const [next, control] = [blocks([A, B1, B0]), blocks([C1, D11, D10])];
  const { tables, body } = channelCode(K, n + ny, type);
  // C has no empty arrays.
  const [memory, slots] = [Math.max(n, 1), Math.max(count, 1)];
  const reset = "void $_reset($_state *state)";
  const step = `int $_step($_state *state, const ${type} y[${ny}], const ${type} parameters[${slots}], ${type} u[${nu}])`;
  const named = (code: readonly string[]): string[] => code.map((line) => line.replaceAll("$", prefix));
  const ranges = K.ranges.map(({ min, max }, i) => `parameters[${i}] from ${min} to ${max}`).join(", ");
  return cFile({
    prefix,
    comment: [
      `A gain-scheduled controller with ${plural(ny, "measurement")}, ${plural(count, "parameter")} and ${plural(nu, "control")}, in C99, written by peakgain. ${comment}`,
      `Call ${prefix}_reset once, and then ${prefix}_step every ${K.dt} s with the measurements and the parameters of that moment. Apply u as it is, with no minus sign. The state is yours, so any number of copies can run side by side.`,
      count > 0
        ? `It is designed for ${ranges}. The step returns 0, or 1 if a parameter was outside its range: the nearer end is then used, and no bound holds.`
        : "",
    ],
    declarations: named([
      "#include <stddef.h>",
      "",
      "typedef struct {",
      `  ${type} x[${memory}];`,
      "} $_state;",
      "",
      `${reset};`,
      `${step};`,
    ]),
    definitions: named([
      ...tables,
      ...(n > 0 ? matrixTable("next", next, type) : []),
      ...matrixTable("control", control, type),
      "",
      `${reset} {`,
      ...indented(cLoop("k", memory, ["state->x[k] = 0;"])),
      "}",
      "",
      `${step} {`,
      ...indented([
        "/* The state, the measurements, and what the parameters put out. */",
        `${type} signals[${n + ny + channelSize(K.parameters)}];`,
        "int outside = 0;",
        ...(n > 0 ? cLoop("k", n, ["signals[k] = state->x[k];"]) : ["(void)state;"]),
        ...cLoop("k", ny, [`signals[${n} + k] = y[k];`]),
        ...body,
        ...products("next", next, "state->x[i]", type),
        ...products("control", control, "u[i]", type),
        "return outside;",
      ]),
      "}",
    ]),
  });
}
