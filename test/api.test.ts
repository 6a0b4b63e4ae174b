// The rules that every public function keeps. Its signature comes from the snapshot of the API, and a valid call from
// the `@example` of its doc comment, which is run here with its assertions.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import * as main from "../src/index.js";
import * as io from "../src/io/index.js";
import * as methods from "../src/methods/index.js";
import * as supplyChain from "../src/supply-chain/index.js";
import { filesIn, matchesIn, runDocumented } from "./support/documented.js";
import { ROOT } from "./support/models.js";

const LIBRARY = { ...main, ...io, ...methods, ...supplyChain };
const SNAPSHOT = readFileSync(`${ROOT}test/api-snapshot.txt`, "utf8");

/** The code of each example, by the name of what it documents. */
const EXAMPLES = new Map(
  filesIn("src", ".ts")
    .flatMap((file) => matchesIn(file, /@example\n([\s\S]*?\*\/\s*export (?:async )?\w+ \w+)/g))
    .map((text) => [/\w+$/.exec(text)[0], text.slice(0, text.indexOf("*/")).replace(/^\s*\* ?/gm, "")]),
);
const FUNCTIONS = Object.keys(LIBRARY).filter((name) => /^[a-z]/.test(name) && name !== "configure");

function signatureOf(name) {
  const [, list, result] = new RegExp(`^function ${name}(?:<.*?>)?\\((.*)\\): (.*)$`, "m").exec(SNAPSHOT);
  const parameters = list.replace(/\{.*?\}/g, "").split(/, (?=\w+\??:)/);
  const at = parameters.findIndex((parameter) => parameter.startsWith("options"));
  const [, type, picked] = /: (?:Pick<)?(\w+)(?:, (.*)>)?/.exec(parameters[at] ?? ": none");
  const fields = new RegExp(`^type ${type}\\b.*((?:\\n  .*)*)`, "m").exec(SNAPSHOT)?.[1].match(/(?<=^ {2})\w+/gm);
  return { at, options: picked?.match(/\w+/g) ?? fields ?? [], isAsync: result.startsWith("Promise<") };
}

function frozen(value) {
  if (typeof value === "object" && value !== null && !ArrayBuffer.isView(value)) {
    for (const part of Object.values(value)) frozen(part);
    Object.freeze(value);
  }
  return value;
}

/** What `JSON.stringify` would lose or change, and bounds that are the wrong way round. */
function flawsIn(value, path) {
  if (value === null || ["string", "boolean"].includes(typeof value) || Number.isFinite(value)) return [];
  if (!Array.isArray(value) && value?.constructor !== Object) return [`${path} is ${value}`];
  if (typeof value.lower === "number" && value.lower > value.upper) return [`${path} has lower > upper`];
  return Object.entries(value).flatMap(([key, part]) => flawsIn(part, `${path}.${key}`));
}

/** Runs the example on frozen arguments, and returns the function's calls in it. */
async function exampleCalls(name) {
  const calls = [];
  const spy = (...args) => {
    const result = LIBRARY[name](...frozen(args));
    calls.push({ args, result });
    return result;
  };
  await runDocumented(EXAMPLES.get(name), { ...LIBRARY, [name]: spy });
  return calls;
}

describe.each(FUNCTIONS)("%s", (name) => {
  const { at, options, isAsync } = signatureOf(name);
  let ran: Promise<{ args: unknown[]; result: unknown }[]>;
  const calls = () => {
    ran ??= exampleCalls(name);
    return ran;
  };

  /** The error of the example's call with one argument changed. A function that returns a promise may only reject. */
  async function failureWith(index, change) {
    const args = [...(await calls())[0].args];
    args[index] = change(args[index]);
    const call = () => LIBRARY[name](...args);
    const error = await (isAsync ? call() : Promise.resolve().then(call)).catch((error) => error);
    expect(error, `argument ${index}: ${JSON.stringify(args[index])}`).toBeInstanceOf(main.PeakgainError);
    return error;
  }
  const failureOf = (more) => failureWith(at, (given) => ({ ...given, ...more }));

  test("its example holds, changes no argument, and gives plain data", async () => {
    expect(await calls()).not.toEqual([]);
    for (const { result } of await calls()) {
      expect(result instanceof Promise).toBe(isAsync);
      expect(flawsIn(await result, "result")).toEqual([]);
    }
  });

  test("refuses an argument of the wrong kind", async () => {
    for (const index of (await calls())[0].args.keys()) {
      for (const wrong of [Number.NaN, true, [Number.NaN], () => {}]) {
        expect(await failureWith(index, () => wrong)).toMatchObject({ code: "invalid-input" });
      }
    }
  });

  if (at >= 0) {
    test("takes the options of its type, and no others", async () => {
      const { code, message } = await failureOf({ nonsense: 1 });
      expect([code, message]).toEqual(["invalid-input", expect.stringMatching(/^Unknown option "nonsense"/)]);
      expect(message.split("are: ")[1].match(/\w+/g).sort()).toEqual([...options].sort());
    });

    test("names an option whose value is wrong", async () => {
      for (const option of options) {
        const wrongs = [Number.NaN, ...(/^(tolerance|absoluteTolerance|timeLimit)$/.test(option) ? [-1, "1"] : [])];
        for (const wrong of wrongs) {
          const { code, message } = await failureOf({ [option]: wrong });
          expect([code, message]).toEqual(["invalid-input", expect.stringContaining(option)]);
        }
      }
    });
  }

  test("has a signal and a time limit if it returns a promise, and otherwise no signal or progress", async () => {
    const shared = ["onProgress", "signal", "timeLimit"].filter((option) => options.includes(option));
    if (!isAsync) return expect(["timeLimit"]).toEqual(expect.arrayContaining(shared));
    expect(shared).toEqual(expect.arrayContaining(["signal", "timeLimit"]));
    expect(await failureOf({ signal: AbortSignal.abort() })).toMatchObject({ code: "aborted" });
  });
});

test.each([...EXAMPLES].filter(([name]) => !FUNCTIONS.includes(name)))("the example of %s holds", (_, code) =>
  runDocumented(code, LIBRARY),
);

test("every example was found", () => {
  expect(filesIn("src", ".ts").flatMap((file) => matchesIn(file, /(@example)/g)).length).toBe(EXAMPLES.size);
});
