// The packed package in a page: bundled by Vite with no configuration, and as static files.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { createServer } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import * as library from "../../src/index.js";
import { BROWSER, launch, serve } from "../support/browser.js";
import { ROOT } from "../support/models.js";
import { BUDGETED } from "../support/needs-highs.js";
import { run } from "../support/project.js";

const project = mkdtempSync(join(tmpdir(), "peakgain-page-"));
const { unpkg } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
const x29 = JSON.parse(readFileSync(`${ROOT}examples/x29.json`, "utf8"));
const FILTER = { b: [0.2, 0.2], a: [1, -1.5, 0.9] };
const LAG = { num: [1], den: [1, 0.2, 1], dt: 0 };
let tarball: string;

/** Each page sets `globalThis.api`. `from` gives the specifier of an entry point. */
const PAGES = {
  gain: (from) => `import { peakGain } from "${from()}"; globalThis.api = { peakGain };`,
  all: (from) =>
    `import * as all from "${from()}"; import * as io from "${from("io")}"; globalThis.api = { ...all, io };`,
  pool: (from) => `import * as all from "${from("worker")}"; globalThis.api = all;`,
  own: () => `
    const worker = new Worker(new URL("./inner.js", import.meta.url), { type: "module" });
    const synthesizeL1 = (...args) => new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.postMessage(args);
    });
    globalThis.api = { synthesizeL1 };`,
};

function writePage(folder, name, from) {
  const inner = `import { synthesizeL1 } from "${from()}"; onmessage = async ({ data }) => postMessage(await synthesizeL1(...data));`;
  const html = '<!doctype html><link rel="icon" href="icon.svg"><script type="module" src="./main.js"></script>';
  mkdirSync(join(project, folder, name), { recursive: true });
  for (const [file, text] of Object.entries({ "index.html": html, "main.js": PAGES[name](from), "inner.js": inner }))
    writeFileSync(join(project, folder, name, file), text);
}

const bare = (entry) => (entry ? `peakgain/${entry}` : "peakgain");
const served = (origin) => (entry) =>
  `${origin}node_modules/peakgain/${entry ? `${dirname(unpkg)}/${entry}.js` : unpkg}`;

beforeAll(() => {
  tarball = join(
    project,
    run(ROOT, "npm", "pack", "--silent", "--ignore-scripts", "--pack-destination", project).trim(),
  );
  writeFileSync(join(project, "package.json"), '{ "private": true, "type": "module" }');
  run(project, "npm", "install", "--prefer-offline", tarball);
});

afterAll(() => rmSync(project, { recursive: true, force: true }));

test("publint and attw find nothing", () => {
  expect(run(ROOT, "npx", "--no", "--", "publint", "--strict", tarball)).toMatch(/All good/);
  const { problems } = JSON.parse(
    run(ROOT, "npx", "--no", "--", "attw", "--profile", "esm-only", "--format", "json", tarball),
  );
  const inEsm = Object.values(problems)
    .flat()
    .filter(({ resolutionKind }) => !["node10", "node16-cjs"].includes(resolutionKind));
  expect(inEsm).toEqual([]);
});

describe.skipIf(!BROWSER)("in Chromium", () => {
  let browser: Awaited<ReturnType<typeof launch>>;
  let budgeted: number;

  beforeAll(async () => {
    browser = await launch();
    budgeted = (await library.synthesizeL1(...BUDGETED)).upper;
  });
  afterAll(() => browser?.close());

  async function visit(url) {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(url);
    await expect
      .poll(() => page.evaluate("globalThis.api !== undefined").catch(() => false), { timeout: 60_000 })
      .toBe(true);
    /** The result of a call in the page, or the fields of its error. */
    const call = (name, ...args) =>
      page.evaluate(
        async ([name, args]) => {
          try {
            return await api[name](...args);
          } catch (error) {
            return { code: error.code, message: error.message, ours: error instanceof api.PeakgainError };
          }
        },
        [name, args],
      );
    return { page, call };
  }

  async function hosted(folder, headers) {
    const site = await serve(folder, headers);
    onTestFinished(site.close);
    return site;
  }

  const built = new Set();
  const KINDS = {
    async "a Vite production build"(name) {
      if (!built.has(name)) {
        writePage("vite", name, bare);
        run(join(project, "vite", name), process.execPath, `${ROOT}node_modules/vite/bin/vite.js`, "build");
        built.add(name);
      }
      const site = await hosted(join(project, "vite", name, "dist"));
      return { site, ...(await visit(site.url)) };
    },
    async "static files"(name) {
      writePage("static", name, served("/"));
      const site = await hosted(project);
      return { site, ...(await visit(`${site.url}static/${name}/`)) };
    },
  };

  // Every one of these pages is served under the strict content security policy.
  describe.each(Object.entries(KINDS))("%s", (_, open) => {
    test("a page that only measures loads at most 120 kB, and no HiGHS", async () => {
      const { site, call } = await open("gain");
      for (const system of [FILTER, LAG]) expect(await call("peakGain", system)).toEqual(library.peakGain(system));
      expect(site.served.reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0)).toBeLessThanOrEqual(
        120_000,
      );
      expect(site.served.filter((file) => /highs/.test(file))).toEqual([]);
    });

    test("has every function, and one class of error", async () => {
      const { page, call } = await open("all");
      expect(await page.evaluate(() => Object.keys(api).sort())).toEqual([...Object.keys(library), "io"].sort());
      expect((await call("hinfNorm", LAG)).upper).toBeCloseTo(library.hinfNorm(LAG).upper, 9);
      expect((await call("synthesizeL1", x29)).upper).toBeCloseTo(4.007547, 5);
      expect(await call("peakGain", { b: [1], a: [1, -2] })).toMatchObject({ code: "unstable", ours: true });
      expect(await call("synthesizeL1", {})).toMatchObject({ code: "invalid-input", ours: true });
      const gains = await page.evaluate(() =>
        ["b = [1 2];", "1\n2\n3\n"].map((text) => Math.round(api.peakGain(api.io.readSystem(text)).upper)),
      );
      expect(gains).toEqual([3, 6]);
    });

    test("a design takes its plant as it is at the call, and has progress and abort", async () => {
      const { page } = await open("all");
      const outcome = await page.evaluate(async (plant) => {
        const stop = new AbortController();
        const aborted = api
          .synthesizeL1(plant, { signal: stop.signal, onProgress: () => stop.abort() })
          .catch(({ code }) => code);
        const design = api.synthesizeL1(Object.create(plant));
        plant.C[0].fill(0);
        return [await aborted, (await design).upper];
      }, x29);
      expect(outcome).toEqual(["aborted", expect.closeTo(4.007547, 5)]);
    });

    describe.each(["all", "pool"])("HiGHS on the page '%s'", (name) => {
      test.each([
        ["its file", /highs.*\.wasm$/],
        ["its script", /highs.*\.js$/],
      ])("says where %s was looked for, and tries again", async (what, missing) => {
        const { site, call } = await open(name);
        const asked = [];
        site.refuses = (path) => missing.test(path) && asked.push(path) > 0;
        const first = await call("synthesizeL1", ...BUDGETED);
        // Vite puts all of a worker's code into one script.
        if (what === "its script" && asked.length === 0) return expect(first.upper).toBeCloseTo(budgeted, 6);
        expect(first).toMatchObject({ code: "solver-failed", ours: true });
        expect(first.message).toContain(`from ${new URL(asked[0], site.url)}. `);
        expect(first.message).toContain("configure");
        site.refuses = () => false;
        expect((await call("synthesizeL1", ...BUDGETED)).upper).toBeCloseTo(budgeted, 6);
      });

      test("says so too when the connection fails, and takes an address relative to the page", async () => {
        const { site, page, call } = await open(name);
        await page.context().route(/highs.*\.wasm$/, (route) => route.abort());
        expect((await call("synthesizeL1", ...BUDGETED)).message).toMatch(
          new RegExp(`from ${site.url}\\S*highs\\S*\\.wasm\\. `),
        );
        await page
          .context()
          .route(new URL("mine.bin", page.url()).href, (route) =>
            route.fulfill({ path: `${ROOT}node_modules/highs/build/highs.wasm` }),
          );
        await call("configure", { highsWasm: "mine.bin" });
        expect((await call("synthesizeL1", ...BUDGETED)).upper).toBeCloseTo(budgeted, 6);
      });
    });

    test("runs in the user's own Web Worker", async () => {
      const { call } = await open("own");
      expect((await call("synthesizeL1", ...BUDGETED)).upper).toBeCloseTo(budgeted, 6);
    });

    test("peakgain/worker sweeps, reports, aborts and keeps codes", async () => {
      const { page, call } = await open("pool");
      expect(await call("peakGain", FILTER)).toEqual(library.peakGain(FILTER));
      const outcome = await page.evaluate(async (plant) => {
        const gain = api.latest(api.peakGain);
        const endless = gain({ b: [1], a: [1, -1.9, 1 - 1e-11] }, { timeLimit: 600 }).catch(({ code }) => code);
        const last = await gain({ b: [2] });
        let reported = 0;
        const onProgress = ({ upper }) => (reported = upper);
        const swept = await api.sweep(api.synthesizeL1, [{}, [plant, { onProgress }]]);
        return [await endless, last.upper, swept[0].reason.code, swept[1].value.upper, reported];
      }, x29);
      const optimum = expect.closeTo(4.007547, 5);
      expect(outcome).toEqual(["aborted", expect.closeTo(2, 9), "invalid-input", optimum, optimum]);
    });
  });

  test("the static files say which script is missing, and try again", async () => {
    const { site, call } = await KINDS["static files"]("all");
    site.refuses = (path) => path.endsWith("designs.js");
    expect(await call("synthesizeL1", x29)).toMatchObject({
      ours: true,
      message: expect.stringContaining("designs.js"),
    });
    site.refuses = () => false;
    expect((await call("synthesizeL1", x29)).upper).toBeCloseTo(4.007547, 5);
  });

  test("a worker whose script is missing is an error, and the next call tries again", async () => {
    const { site, call } = await KINDS["static files"]("pool");
    site.refuses = (path) => path.endsWith("thread.js");
    expect(await call("peakGain", FILTER)).toMatchObject({
      ours: true,
      message: expect.stringMatching(/did not load.*createWorker/),
    });
    site.refuses = () => false;
    expect(await call("peakGain", FILTER)).toEqual(library.peakGain(FILTER));
  });

  test("a thread's script may load the library late", async () => {
    const { page, call } = await KINDS["static files"]("pool");
    writeFileSync(
      join(project, "late.js"),
      `await new Promise((go) => setTimeout(go, 200)); await import("${served("/")("thread")}");`,
    );
    await page.evaluate(() => api.configure({ createWorker: () => new Worker("/late.js", { type: "module" }) }));
    expect(await call("peakGain", FILTER)).toEqual(library.peakGain(FILTER));
  });

  test("the static files work from another origin, as on a CDN", async () => {
    const cdn = await hosted(project, { "Access-Control-Allow-Origin": "*" });
    const policy = `default-src 'self' ${cdn.url} 'wasm-unsafe-eval'; worker-src blob: ${cdn.url}`;
    const site = await hosted(project, { "Content-Security-Policy": policy });
    writePage("cdn", "pool", served(cdn.url));
    const { call } = await visit(`${site.url}cdn/pool/`);
    expect((await call("synthesizeL1", ...BUDGETED)).upper).toBeCloseTo(budgeted, 6);
  });

  test("a policy without wasm-unsafe-eval is named", async () => {
    writePage("static", "all", served("/"));
    const site = await hosted(project, { "Content-Security-Policy": "default-src 'self'" });
    const { call } = await visit(`${site.url}static/all/`);
    expect(await call("peakGain", FILTER)).toMatchObject({
      code: "unsupported",
      message: expect.stringContaining("security policy"),
    });
  });

  test.each(["all", "pool"])("Vite's development server serves the page '%s'", async (name) => {
    writePage("development", name, bare);
    const server = await createServer({
      root: join(project, "development", name),
      logLevel: "silent",
      cacheDir: join(project, "node_modules", `.vite-${name}`),
      server: { host: "127.0.0.1", port: 0, fs: { allow: [project] } },
    });
    onTestFinished(() => server.close());
    await server.listen();
    const { call } = await visit(server.resolvedUrls.local[0]);
    expect(await call("synthesizeL1", ...BUDGETED)).toMatchObject({ upper: expect.closeTo(budgeted, 6) });
  });
});
