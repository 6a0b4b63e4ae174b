// A thread runs the built script, so these tests import the build.
import { execFileSync } from "node:child_process";
import { getEventListeners } from "node:events";
import { readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { afterEach, describe, expect, test } from "vitest";
import * as main from "../../dist/index.js";
import * as io from "../../dist/io.js";
import * as supplyChain from "../../dist/supply-chain.js";
import * as worker from "../../dist/worker.js";
import { ROOT } from "../support/models.js";
import { BUDGETED } from "../support/needs-highs.js";

const x29 = JSON.parse(readFileSync(`${ROOT}examples/x29.json`, "utf8"));
const lag = (pole) => ({ b: [1], a: [1, -pole] });
/** Takes minutes, in one synchronous call. */
const ENDLESS = [{ b: [1], a: [1, -1.9, 1 - 1e-11] }, { timeLimit: 600 }];
const CHAIN = { backlogRate: 0.1, perishRate: 0.1, demandDeviation: 1, forecastError: 0.5, forecastDelay: 1 };
const withHighs = ({ synthesizeL1 }) => synthesizeL1(...BUDGETED);
const inNode = (program) =>
  execFileSync(process.execPath, ["--input-type=module", "-e", program], {
    cwd: ROOT,
    encoding: "utf8",
    timeout: 50_000,
  });

afterEach(() => worker.configure({ highsWasm: undefined, workers: undefined }));

describe("the same functions", () => {
  test("are all there", () => {
    const others = Object.keys({ ...main, ...io, ...supplyChain });
    expect(Object.keys(worker).sort()).toEqual([...others, "latest", "sweep"].sort());
    for (const [name, call] of Object.entries(worker)) expect(call.name).toBe(name);
  });

  test("give the same results", async () => {
    expect(await worker.peakGain(lag(0.9), { tolerance: 1e-12 })).toEqual(
      main.peakGain(lag(0.9), { tolerance: 1e-12 }),
    );
    expect(await worker.synthesizeL1(x29)).toEqual(await main.synthesizeL1(x29));
    expect(await worker.series(lag(0.5), 2, lag(0.1))).toEqual(main.series(lag(0.5), 2, lag(0.1)));
    expect(await worker.chainPlant(CHAIN)).toEqual(supplyChain.chainPlant(CHAIN));
    const bytes = await worker.writeSystem(x29, { format: "mat" });
    expect(await worker.readSystem(bytes)).toEqual(io.readSystem(bytes));
  });

  test("take a signal wherever they take options", () => {
    const declared = execFileSync("sh", ["-c", "cat dist/*.d.ts"], { cwd: ROOT, encoding: "utf8" });
    const listed = [...readFileSync(`${ROOT}src/worker/functions.ts`, "utf8").matchAll(/(\w+)\("(\w+)"(?:, (\d))?\)/g)];
    expect(listed.length).toBe(Object.keys(worker).length - 4);
    for (const [, kind, name, at] of listed) {
      const [, parameters, result] = new RegExp(`declare function ${name}\\(([^]*?)\\): (\\w+)`).exec(declared);
      const names = parameters.replace(/\{[^}]*\}/g, "").match(/\w+(?=\??:)/g);
      expect([name, Number(at ?? -1), kind === "remoteJob"]).toEqual([
        name,
        names.indexOf("options"),
        result === "Promise",
      ]);
    }
  });

  test("wait their turn if configure allows one thread, though more are idle", async () => {
    await Promise.all([0.5, 0.6].map((pole) => worker.peakGain(lag(pole))));
    worker.configure({ workers: 1 });
    const ended = [];
    const long = worker.peakGain(ENDLESS[0], { timeLimit: 0.3 }).catch(() => {});
    const calls = [long, worker.peakGain(lag(0.5))];
    await Promise.all(calls.map((call, k) => call.then(() => ended.push(k))));
    expect(ended).toEqual([0, 1]);
  });

  test("leave the event loop free", async () => {
    const stop = new AbortController();
    const call = worker.peakGain(ENDLESS[0], { ...ENDLESS[1], signal: stop.signal });
    expect((await worker.peakGain(lag(0.5))).upper).toBeCloseTo(2, 8);
    stop.abort("enough");
    await expect(call).rejects.toMatchObject({ code: "aborted", cause: "enough" });
  });

  test("use the arguments as they were at the call", async () => {
    const system = lag(0);
    const calls = [0.5, 0.75, 0.875, 0.9375].map((pole) => {
      system.a[1] = -pole;
      return worker.peakGain(system);
    });
    expect((await Promise.all(calls)).map(({ upper }) => Math.round(upper))).toEqual([2, 4, 8, 16]);
  });

  test("take the proxies of a reactive framework", async () => {
    const system = new Proxy({ b: new Proxy([1], {}), a: Float64Array.of(1, -0.5) }, {});
    expect((await worker.peakGain(system)).upper).toBeCloseTo(2, 8);
  });

  test("read getters and inherited fields, and bear cycles", async () => {
    class Lag {
      b = [1];
      self = this;
      __observer = { notify() {} };
      get a() {
        return [1, -0.5];
      }
      describe() {}
    }
    const hidden = Object.defineProperty({ b: [1] }, "a", { value: [1, -0.5] });
    for (const system of [new Lag(), Object.assign(Object.create({ a: [1, -0.5] }), { b: [1] }), hidden]) {
      expect(main.peakGain(system).upper).toBeCloseTo(2, 8);
      expect(await worker.peakGain(system)).toEqual(main.peakGain(system));
    }
  });

  test("share a signal without a warning, and all hear it", async () => {
    const stop = new AbortController();
    const calls = Array.from({ length: 20 }, () =>
      worker.peakGain(ENDLESS[0], { signal: stop.signal }).catch(({ code }) => code),
    );
    expect(getEventListeners(stop.signal, "abort").length).toBe(1);
    stop.abort();
    expect(await Promise.all(calls)).toEqual(new Array(20).fill("aborted"));
  });

  test("let Node exit when they are done, and not before", () => {
    const program =
      'import { peakGain } from "peakgain/worker"; peakGain({ b: [3] }).then(() => peakGain({ b: [4] })).then(({ upper }) => console.log(upper.toFixed(3)));';
    expect(inNode(program)).toBe("4.000\n");
  });
});

describe("errors", () => {
  test.each([
    ["peakGain", [lag(2)]],
    ["peakGain", [{ b: [Number.NaN] }]],
    ["peakGain", [lag(0.5), { onProgress: () => {} }]],
    ["peakGain", [lag(0.5), 3]],
    ["synthesizeL1", [x29, []]],
    ["synthesizeL1", [x29, { signal: 1 }]],
    ["synthesizeL1", [x29, { onProgress: "yes" }]],
    ["synthesizeL1", [{ A: [[2]], B: [[1, 0]], C: [[1], [1]], dt: 1, nmeas: 1, ncon: 1 }]],
    ["synthesizeL1", []],
  ])("of %s keep their class, code and words (%#)", async (name, args) => {
    const { code, message } = await (async () => Reflect.get(main, name)(...args))().catch((error) => error);
    const error = await Reflect.get(worker, name)(...args).catch((error) => error);
    expect(error).toBeInstanceOf(main.PeakgainError);
    expect(error).toMatchObject({ code, message });
  });

  test("keep their details", async () => {
    const unreachable = { A: [[3]], B: [[0]], C: [[1]], dt: 1 };
    await expect(worker.synthesizeSuperstable(unreachable)).rejects.toMatchObject({ details: { margin: -2 } });
  });

  test("name what cannot be sent", async () => {
    await expect(worker.tune(x29, { structure: () => lag(0), start: [1] })).rejects.toMatchObject({
      code: "invalid-input",
      message: "arguments[1].structure is a function, but only data can be sent to a worker.",
    });
    const endless = () => ({
      b: [1],
      get next() {
        return endless();
      },
    });
    await expect(worker.peakGain(endless())).rejects.toThrow(/nested too deeply/);
  });

  test.each([
    ["worker", worker],
    ["main entry", main],
  ])("say where HiGHS was looked for, by the %s's configure, and the next call tries again", async (_, entry) => {
    entry.configure({ highsWasm: `${ROOT}build/none.wasm` });
    worker.configure({ createWorker: undefined });
    await expect(withHighs(worker)).rejects.toThrow(/from .*none\.wasm\. .*configure/);
    entry.configure({ highsWasm: readFileSync(`${ROOT}node_modules/highs/build/highs.wasm`) });
    expect((await withHighs(worker)).upper).toBe((await withHighs(main)).upper);
  });

  test("of a thread that cannot start or that dies reach the call, and the next one works", () => {
    const program = `
      import { Worker } from "node:worker_threads";
      import { configure, peakGain, PeakgainError } from "peakgain/worker";
      const show = (call) => call.then(({ upper }) => upper.toFixed(3), (error) => error.code + " " + error.message).then(console.log);
      configure({ createWorker: () => new Worker("./dist/missing.js", { execArgv: [] }) });
      await show(peakGain({ b: [1] }));
      let thread;
      configure({ createWorker: () => (thread = new Worker("./dist/thread.js", { execArgv: [] })) });
      await show(peakGain({ b: [2] }));
      const endless = peakGain(...${JSON.stringify(ENDLESS)});
      thread.terminate();
      await show(endless);
      await show(peakGain({ b: [3] }));`;
    expect(inNode(program).split("\n")).toEqual([
      expect.stringMatching(/^solver-failed A worker could not be started: .*missing\.js.*createWorker/),
      "2.000",
      "solver-failed The worker was lost during peakGain: it ended.",
      "3.000",
      "",
    ]);
    expect(() => worker.configure({ createWorker: Worker.name })).toThrow(/createWorker must be a function/);
  });
});

describe("progress and abort", () => {
  test("every report arrives before the result", async () => {
    const [near, far] = [[], []];
    await main.synthesizeL1(x29, { onProgress: (progress) => near.push(progress) });
    await worker.synthesizeL1(x29, { onProgress: (progress) => far.push(progress) });
    expect(far.length).toBeGreaterThan(0);
    expect(far.at(-1)).toEqual(near.at(-1));
  });

  test("an abort during a report ends the reports", async () => {
    const stop = new AbortController();
    let reports = 0;
    const onProgress = () => stop.abort(++reports);
    await expect(worker.synthesizeL1(x29, { signal: stop.signal, onProgress })).rejects.toMatchObject({
      code: "aborted",
    });
    await worker.synthesizeL1(x29);
    expect(reports).toBe(1);
  });

  test("a report that throws rejects the call", async () => {
    const onProgress = () => {
      throw new RangeError("mine");
    };
    await expect(worker.synthesizeL1(x29, { onProgress })).rejects.toThrow(RangeError);
  });

  test("a signal that is already aborted starts nothing", async () => {
    await expect(worker.peakGain(lag(0.5), { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: "aborted" });
  });

  test("threads that are stuck in aborted calls are replaced", async () => {
    for (let round = 0; round < 2; round++) {
      const outcomes = await worker.sweep(worker.peakGain, new Array(64).fill(ENDLESS), {
        signal: AbortSignal.timeout(700),
      });
      expect(new Set(outcomes.map(({ reason }) => reason.code))).toEqual(new Set(["aborted"]));
    }
    expect((await worker.peakGain(lag(0.5))).upper).toBeCloseTo(2, 8);
  });
});

describe("latest", () => {
  test("gives only the last of a burst, even behind a call that would take minutes", async () => {
    const gain = worker.latest(worker.peakGain);
    await gain(lag(0));
    const outcomes = await Promise.allSettled([gain(...ENDLESS), gain(lag(0.5)), gain(lag(2)), gain(lag(0.75))]);
    expect(outcomes.map(({ value, reason }) => reason?.code ?? Math.round(value.upper))).toEqual([
      "aborted",
      "aborted",
      "aborted",
      4,
    ]);
  });

  test("leaves other calls alone", async () => {
    const [one, other] = [worker.latest(worker.peakGain), worker.latest(worker.peakGain)];
    const gains = await Promise.all([one(lag(0.5)), other(lag(0.75)), worker.peakGain(lag(0))]);
    expect(gains.map(({ upper }) => Math.round(upper))).toEqual([2, 4, 1]);
  });

  test("refuses a function that is not a worker's", () => {
    expect(() => worker.latest(main.peakGain)).toThrow(/latest needs a function imported from peakgain\/worker/);
  });
});

describe("sweep", () => {
  test("keeps the order, and a failure loses nothing", async () => {
    const problems = [lag(0.5), lag(2), [lag(0.75), { horizon: 2 }], { b: [() => 1] }, null, lag(0.875)];
    const seen = [];
    const outcomes = await worker.sweep(worker.peakGain, problems, { onResult: (outcome, k) => (seen[k] = outcome) });
    expect(outcomes.map(({ value, reason }) => reason?.code ?? Number(value.upper.toFixed(6)))).toEqual([
      2,
      "unstable",
      1.75,
      "invalid-input",
      "invalid-input",
      8,
    ]);
    expect(outcomes.map(({ status }) => status).slice(0, 2)).toEqual(["fulfilled", "rejected"]);
    expect(seen).toEqual(outcomes);
  });

  test("works on one problem while another is stuck, and an abort keeps what is done", async () => {
    const stop = new AbortController();
    const onResult = (_, k) => k === 2 && stop.abort();
    const outcomes = await worker.sweep(worker.peakGain, [ENDLESS, lag(0.5), lag(0.75), lag(0)], {
      workers: 2,
      signal: stop.signal,
      onResult,
    });
    expect(outcomes.map(({ value, reason }) => reason?.code ?? Math.round(value.upper))).toEqual([
      "aborted",
      2,
      4,
      "aborted",
    ]);
  });

  test("uses the problems as they were at the call", async () => {
    const system = lag(0.5);
    const swept = worker.sweep(worker.peakGain, new Array(40).fill(system));
    system.a[1] = -0.9;
    expect((await swept).map(({ value }) => Math.round(value.upper))).toEqual(new Array(40).fill(2));
  });

  test("takes thousands of problems, or none", async () => {
    const outcomes = await worker.sweep(
      worker.dcGain,
      Array.from({ length: 3000 }, (_, k) => ({ b: [k] })),
    );
    expect(outcomes.map(({ value }) => value[0][0])).toEqual([...outcomes.keys()]);
    expect(await worker.sweep(worker.dcGain, [])).toEqual([]);
  });

  test.each([
    [["peakGain", []], /sweep needs a function .* the text "peakGain"/],
    [[worker.peakGain, lag(0)], /The problems must be a list/],
    [[worker.peakGain, [], { workers: 0 }], /workers must be a whole number of at least 1/],
    [[worker.peakGain, [], { tolerance: 1 }], /Unknown option "tolerance"/],
  ])("refuses bad use (%#)", (args, message) => expect(worker.sweep(...args)).rejects.toThrow(message));
});
