// Installs and builds whatever is missing or out of date, and does nothing otherwise. It needs only Node.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const EMBEDDED = join("src", "engine", "wasm.generated.ts");
const COMPILER = "node node_modules/assemblyscript/bin/asc.js --transform ./scripts/keep-calls.js";

/** @param {string} command */
async function run(command) {
  // Standard output stays clean for callers such as `npm pack --json`.
  const [status] = await once(spawn(command, { shell: true, stdio: ["ignore", 2, 2] }), "exit");
  if (status !== 0) process.exit(status ?? 1);
}

/** @param {string} path */
function readJson(path) {
  return JSON.parse(readFileSync(path, "utf8"));
}

/** @returns {boolean} */
function isInstalled() {
  const { dependencies, devDependencies } = readJson("package.json");
  const locked = existsSync("package-lock.json") ? readJson("package-lock.json").packages : {};
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    const wanted = locked[`node_modules/${name}`]?.version;
    return existsSync(manifest) && (wanted === undefined || readJson(manifest).version === wanted);
  });
}

/**
 * Runs `make` unless its `outputs` were made from these very sources.
 * @param {{ name: string, folder: string, settings: string[], outputs: string[] }} step
 * @param {() => Promise<void>} make
 */
async function whenStale({ name, folder, settings, outputs }, make) {
  const sources = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".ts"));
  const hash = createHash("sha256");
  for (const file of [...sources.map((source) => join(folder, source)).sort(), ...settings, "package.json"]) {
    hash.update(file).update(readFileSync(file));
  }
  const digest = hash.digest("hex");
  const stamp = join("build", `${name}.stamp`);
  if ([stamp, ...outputs].every((file) => existsSync(file)) && readFileSync(stamp, "utf8") === digest) return;
  await make();
  writeFileSync(stamp, digest);
}

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
if (!isInstalled()) await run("npm ci --include=dev --ignore-scripts --no-audit --no-fund --no-dry-run");

await whenStale(
  { name: "kernels", folder: "assembly", settings: ["asconfig.json", "scripts/keep-calls.js"], outputs: [EMBEDDED] },
  async () => {
    const lines = ["measure", "design"].map(async (name) => {
      await run(`${COMPILER} assembly/${name}.ts --outFile build/${name}.wasm`);
      return `export const ${name.toUpperCase()}_WASM: string = "${readFileSync(`build/${name}.wasm`, "base64")}";\n`;
    });
    writeFileSync(EMBEDDED, (await Promise.all(lines)).join(""));
  },
);

await whenStale(
  {
    name: "bundle",
    folder: "src",
    settings: ["tsdown.config.js", "scripts/browser-build.js", "scripts/package-build.js", "scripts/elsewhere.js"],
    outputs: ["dist/index.js", "dist/node.js", "dist/cli.js", "dist/browser/index.js"],
  },
  () => run("node node_modules/tsdown/dist/run.mjs --log-level warn"),
);
