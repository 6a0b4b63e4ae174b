// Generated C, compiled with every warning as an error and with checks for undefined behaviour.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";

const FLAGS = [
  ..."-std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Wdouble-promotion -Wmissing-prototypes -Werror".split(
    " ",
  ),
  ..."-fsanitize=undefined -fno-sanitize-recover=all".split(" "),
];

export const hasCompiler = spawnSync("cc", ["--version"]).status === 0;

export function inFolder(files, action) {
  const folder = mkdtempSync(join(tmpdir(), "peakgain-write-"));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
    return action(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Links the files into one program and returns what it prints. */
export function compileAndRun(files, input = "") {
  return inFolder(files, (cwd) => {
    const built = spawnSync("cc", [...FLAGS, ...Object.keys(files), "-o", "program"], { cwd, encoding: "utf8" });
    expect([built.stderr, built.status]).toEqual(["", 0]);
    const ran = spawnSync(join(cwd, "program"), { input, encoding: "utf8", maxBuffer: 2 ** 28 });
    expect([ran.stderr, ran.status]).toEqual(["", 0]);
    return ran.stdout;
  });
}

/** The state starts as garbage, so that only a complete reset gives the right response. */
const driver = (prefix, type, samples) => `{
  static ${prefix}_state state;
  ${type} in[${prefix}_INPUTS], out[${prefix}_OUTPUTS];
  memset(&state, 0x5a, sizeof state);
  ${prefix}_reset(&state);
  for (int k = 0; k < ${samples}; k++) {
    for (int j = 0; j < ${prefix}_INPUTS; j++) in[j] = (${type})next();
    ${prefix}_step(&state, in, out);
    for (int i = 0; i < ${prefix}_OUTPUTS; i++) printf("%.17g ", (double)out[i]);
    printf(",");
  }
  printf(";");
}`;

/** The response of each `{ code, input }`, as `[time][output]`. All are compiled together, which is quicker. */
export function responses(cases) {
  const drivers = cases.map(({ code, input }) => {
    const [, prefix, type] = /^void (\w+)_step\(.*const (\w+) input/m.exec(code);
    return driver(prefix, type, input.length);
  });
  const program = `${cases.map(({ code }) => code).join("")}
#include <stdio.h>
#include <string.h>
static double next(void) { double x; return scanf("%lf", &x) == 1 ? x : 0; }
int main(void) { ${drivers.join("\n")} return 0; }
`;
  const printed = compileAndRun({ "main.c": program }, cases.flatMap(({ input }) => input.flat()).join(" "));
  const split = (text, mark) => text.split(mark).slice(0, -1);
  return split(printed, ";").map((run) => split(run, ",").map((row) => split(row, " ").map(Number)));
}
