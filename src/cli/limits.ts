// The command that writes a specification to start from.

import { existsSync } from "node:fs";
import type { Command } from "commander";
import { isPlainStateSpace } from "../analysis/limits/parse.js";
import { invalid, plural } from "../errors.js";
import { range } from "../linalg/matrix.js";
import { realize } from "../model/model.js";
import { parseFields, parseSystem } from "../model/parse.js";
import type { System } from "../model/types.js";
import { type CommonFlags, subcommand, without } from "./common.js";
import { loadUnsampled } from "./load.js";
import { requireWritable, writeOutput } from "./save.js";

interface Roles {
  readonly controls: number[];
  readonly disturbed: number[];
  readonly measured: number[];
  readonly limited: number[];
}

const UNUSED_FLAGS = ["--sample", "--tolerance", "--time-limit", "--json"];

/** A plant's own split, or else as many controls as outputs, from the first input on. */
function rolesOf(system: System, inputs: number, outputs: number): Roles {
  const { nmeas, ncon } = parseFields(system) as { nmeas?: number; ncon?: number };
  const controls = ncon ? range(ncon, inputs - ncon) : range(Math.min(inputs, outputs));
  const others = range(inputs).filter((input) => !controls.includes(input));
  return {
    controls,
    disturbed: others.length > 0 ? others : controls,
    measured: nmeas ? range(nmeas, outputs - nmeas) : range(outputs),
    limited: range(nmeas && nmeas < outputs ? outputs - nmeas : outputs),
  };
}

function section(key: string, comments: string[], entries: string[], isLast = false): string[] {
  return [
    ...comments.map((line) => `  // ${line}`),
    `  "${key}": [`,
    ...entries.map((entry, k) => `    { ${entry} }${k < entries.length - 1 ? "," : ""}`),
    isLast ? "  ]" : "  ],",
  ];
}

function template(system: System, { minimal }: CommonFlags): string {
  const model = parseSystem(system);
  const { inputs, outputs, dt } = model;
  const { controls, disturbed, measured, limited } = rolesOf(system, inputs, outputs);
  const entries = (place: string, indices: number[], noun: string, size = '"max": 1'): string[] =>
    indices.map((index) => `"${place}": ${index}, ${size}, "name": "${noun} ${index}", "unit": ""`);
  const sampling = dt > 0 ? "" : " --sample T";
  const zeros = isPlainStateSpace(system) && !minimal ? range(realize(model).A.rows).map(() => 0) : [];
  return [
    `// Limits for a ${dt > 0 ? "discrete" : "continuous"} plant with ${plural(inputs, "input")} and ${plural(outputs, "output")}, counted from 0.`,
    "// The roles are a guess and every size is a placeholder: put in your own, in the plant's units. Then run one of",
    `//   peakgain synth PLANT --limits THIS_FILE${sampling} --out controller.c`,
    "//   peakgain check PLANT THIS_FILE --controller CONTROLLER",
    '// "max": 10 stands for -10 to 10. For a valve that rests at 4 V, write "min": 0, "max": 10, "operatingPoint": 4.',
    "{",
    ...section(
      "controls",
      ['The inputs that the controller sets. "maxRate" limits the change in a second.'],
      entries("input", controls, "control"),
    ),
    "",
    ...section(
      "disturbances",
      [
        'Each may jump anywhere in its range at any time. It acts at an "input", which may be a control\'s, or is added to',
        'an "output". For a slower one, add "maxRate", or "filter": { "num": [1], "den": [5, 1], "dt": 0 }.',
        'With "measured": true the controller sees it too.',
      ],
      entries("input", disturbed, "disturbance"),
    ),
    "",
    "  // A reference is subtracted from its output, which is then measured and limited as the error.",
    `  // "references": [{ "output": ${measured[0]}, "max": 1, "maxRate": 0.1, "name": "setpoint", "unit": "" }],`,
    "",
    ...(zeros.length > 0
      ? [
          "  // How far each state may start from the operating point. Without this, the plant starts at rest.",
          `  // "initialStates": [${zeros.join(", ")}],`,
          "",
        ]
      : []),
    ...section(
      "measurements",
      ['The outputs that the controller sees, each off by at most its "noise".'],
      entries("output", measured, "sensor", '"noise": 0.01'),
    ),
    "",
    ...section("outputs", ["The outputs that must stay within a range."], entries("output", limited, "output"), true),
    "}",
    "",
  ].join("\n");
}

export function limitsCommand(): Command {
  const command = subcommand("limits", "write a commented specification of limits for a plant, to start from");
  return without(command, UNUSED_FLAGS, "it only writes a specification")
    .option("--out <file>", "save it to a new file instead of printing it")
    .action(async (file: string, flags: CommonFlags & { out?: string }) => {
      const { out } = flags;
      if (out !== undefined) requireWritable(out, file);
      if (out !== undefined && existsSync(out))
        throw invalid(`${out} exists already, and may hold your own limits. Name a new file.`);
      const text = template(await loadUnsampled(file, flags), flags);
      if (out === undefined) return void process.stdout.write(text);
      writeOutput(out, text);
      console.log(
        `Saved to ${out}. Put in your own limits, then give it to peakgain synth --limits or peakgain check.`,
      );
    });
}
