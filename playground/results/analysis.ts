// How large can the output of a given system get?
import type { FixedPointOptions, PeakGain, System } from "peakgain";
import { h2Norm, hinfNorm, PeakgainError, peakGain } from "peakgain/worker";
import { plural } from "../../src/errors.js";
import type { Model } from "../problem/model.js";
import { numbers, type Settings } from "../problem/settings.js";
import { digest } from "../threads/client.js";
import { messageOf, note, prose, table, warning } from "../view/dom.js";
import { about, up } from "../view/numbers.js";
import { bounds, headline } from "./bounds.js";
import { literal, showCode } from "./code.js";
import { formatOptions, rangesContent } from "./ranges.js";
import type { Content, Sheet } from "./sheet.js";
import { impulseContent, worstCaseContent } from "./worst-case.js";

/** The most rows and columns in the table of gains by channel. */
const MAX_CHANNELS = 12;

function gainContent(gain: PeakGain, { inputs, outputs, ncon }: Model, isForEver: boolean): Content {
  const proof = gain.rigorous
    ? "Both bounds are proved, rounding included."
    : "Both bounds are proved for the state-space form, whose entries had to be rounded.";
  const hasTable = inputs * outputs > 1 && Math.max(inputs, outputs) <= MAX_CHANNELS;
  const entries = hasTable ? gain.entries.upper : [];
  return [
    headline(bounds(gain)),
    note(
      `From rest, with every input within ±1, no output ${isForEver ? "ever gets larger" : "gets larger within that time"}. ${proof}`,
    ),
    !gain.converged && warning("The bounds hold, but the work to bring them closer was out of reach."),
    ncon !== undefined && note("This is the plant with no controller, from all its inputs to all its outputs."),
    hasTable &&
      table(
        "Gains by channel",
        ["At most", ...entries[0].map((_, j) => `input ${j}`)],
        entries.map((row, i) => [`output ${i}`, ...row.map((entry) => up(entry))]),
      ),
  ];
}

async function otherNorms(system: System, signal: AbortSignal): Promise<Content> {
  const refusal = (error: unknown): Content => {
    signal.throwIfAborted();
    return [prose(messageOf(error)), ""];
  };
  const [h2, hinf] = await Promise.all([
    h2Norm(system, { signal }).then((norm) => [bounds(norm), "RMS for white noise"], refusal),
    hinfNorm(system, { signal }).then(
      (norm) => [
        bounds(norm),
        `at ${norm.frequency === null ? "infinite frequency" : `${about(norm.frequency)} rad/s`}`,
      ],
      refusal,
    ),
  ]);
  return [
    table(
      "Norms",
      ["Norm", "Bounds", "Note"],
      [
        ["H2", ...h2],
        ["H-infinity", ...hinf],
      ],
    ),
  ];
}

/** The rest of the program, for all time. */
function otherLines(formats: FixedPointOptions | false): string[] {
  const h2 = "console.log(h2Norm(system));";
  const guarded = [
    "try {",
    `  ${h2}`,
    "} catch (error) {",
    "  console.log(error.message); // It is infinite unless D is zero.",
    "}",
  ];
  if (!formats) return ["console.log(hinfNorm(system));", ...guarded];
  return [
    "console.log(hinfNorm(system));",
    h2,
    "",
    `const options = ${literal({ ...formats, wordLength: undefined })};`,
    "console.log(signalRanges(system, options));",
    `console.log(fixedPointFormats(system, { ...options, wordLength: ${literal(formats.wordLength)} }));`,
  ];
}

export async function analyse(sheet: Sheet, model: Model, settings: Settings): Promise<void> {
  const { system } = model;
  const { signal } = sheet;
  const choice = numbers(settings, "horizon", "output");
  const horizon = settings.finite ? choice.horizon : undefined;
  if (settings.finite && horizon === undefined)
    throw new PeakgainError("invalid-input", "Give the horizon over which the gain counts.");
  const isForEver = horizon === undefined;
  const formats = isForEver && model.dt > 0 && formatOptions(model, settings);

  const gain = await peakGain(system, { horizon, signal });
  const span = isForEver ? "" : ` over ${model.dt > 0 ? plural(horizon, "sample") : `${horizon} s`}`;
  sheet.card(`Peak gain${span}`, ...gainContent(gain, model, isForEver));
  const traces = digest(signal, "worstCaseTraces", system, model.inputs * model.outputs, choice);
  const cards = [
    sheet.later("Worst case", async () => worstCaseContent(model, gain, await traces)),
    sheet.later("Impulse response", async () => impulseContent(model, await traces)),
    isForEver && sheet.later("Other norms", () => otherNorms(system, signal)),
    formats && sheet.later("Ranges and formats", () => rangesContent(system, formats, signal)),
  ];
  showCode(sheet, {
    model,
    imports: [
      "peakGain",
      ...(isForEver ? ["hinfNorm", "h2Norm"] : []),
      ...(formats ? ["signalRanges", "fixedPointFormats"] : []),
    ],
    lines: [
      `const { lower, upper, converged } = peakGain(system${isForEver ? "" : `, ${literal({ horizon })}`});`,
      "console.log(lower, upper, converged);",
      ...(isForEver ? otherLines(formats) : []),
    ],
  });
  await Promise.all(cards);
}
