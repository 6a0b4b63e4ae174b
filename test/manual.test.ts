// Holds README.md and docs/ to the product: their code, their commands and their links.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import * as worker from "../dist/worker.js";
import { scripts } from "../package.json";
import { program } from "../src/cli/program.js";
import * as main from "../src/index.js";
import * as io from "../src/io/index.js";
import * as methods from "../src/methods/index.js";
import * as supplyChain from "../src/supply-chain/index.js";
import { commandIn } from "./support/command.js";
import { filesIn, matchesIn, runDocumented } from "./support/documented.js";
import { ROOT } from "./support/models.js";

const ENTRIES = {
  peakgain: main,
  "peakgain/io": io,
  "peakgain/methods": methods,
  "peakgain/supply-chain": supplyChain,
  "peakgain/worker": worker,
};

const PAGES = ["README.md", ...filesIn("docs", ".md")];
// The code of the reference is that of the doc comments, which runs in api.test.ts.
const WRITTEN = PAGES.filter((page) => !page.startsWith("docs/api/"));

const textOf = (page) => readFileSync(ROOT + page, "utf8");
const proseOf = (page) => textOf(page).replace(/^```[\s\S]*?^```/gm, "");
const allIn = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

/** Each page that has blocks of this language, with those blocks as one text. */
const blocks = (language) =>
  WRITTEN.map((page) => [page, matchesIn(page, new RegExp(`^\`{3}${language}\n([^]*?)^\`{3}`, "gm")).join("")]).filter(
    ([, code]) => code !== "",
  );

describe("the programs", () => {
  test.each(blocks("js"))("%s", (_, code) => runDocumented(code, { ENTRIES }));
});

// A command starts with "$ " and goes on after "> ". What follows is how its output begins, and "..." is anything.
describe.each(blocks("console"))("the transcript of %s", (_, transcript) => {
  const { folder } = commandIn("manual");
  test("it prints what is shown", () => {
    const steps = [...transcript.matchAll(/^\$ (.*\n(?:> .*\n)*)((?:(?!\$ ).*\n)*)/gm)];
    expect(steps.map(([step]) => step).join("")).toBe(transcript);
    for (const [, command, shown] of steps) {
      const script = `peakgain() { "$NODE" "$CLI" "$@"; }; npx() { "$@"; }; exec 2>&1\n${command.replace(/^> /gm, "")}`;
      const env = { ...process.env, NODE: process.execPath, CLI: `${ROOT}dist/cli.js` };
      const { stdout, status } = spawnSync("sh", ["-c", script], { cwd: folder, env, encoding: "utf8" });
      const literals = shown.split(/\.\.\.\n?/).map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
      expect(stdout, command).toMatch(new RegExp(`^${literals.join("[^]*?")}`));
      expect(status === 0, command).toBe(!/^error|"error":/m.test(shown));
    }
  });
});

describe("the commands", () => {
  const flagsOf = new Map(program("").commands.map((command) => [command.name(), command.options.map((o) => o.long)]));
  const flagsIn = (text) => allIn(text, /(?<![\w-])(--[a-z][\w-]*)/g).filter((flag) => flag !== "--help");

  test.each(WRITTEN)("those of %s exist", (page) => {
    const spans = allIn(proseOf(page), /`([^`]+)`/g);
    const lines = matchesIn(page, /^```sh\n([\s\S]*?)^```/gm).flatMap((block) => block.split("\n"));
    const unknown = [...spans, ...lines].flatMap((code) => {
      const [, name, rest] = /(?:^| )peakgain ([a-z]+)([^#|]*)/.exec(code) ?? /^([a-z]+)( --.*)/.exec(code) ?? [];
      if (name) return flagsOf.has(name) ? flagsIn(rest).filter((flag) => !flagsOf.get(name).includes(flag)) : [name];
      // A flag by itself belongs to some subcommand.
      const known = [...flagsOf.values()].flat();
      return /^--[a-z-]+\d?( |$)/.test(code) ? flagsIn(code).filter((flag) => !known.includes(flag)) : [];
    });
    expect(unknown).toEqual([]);
    expect(allIn(textOf(page), /npm run ([\w:]+)/g).filter((name) => !(name in scripts))).toEqual([]);
    const paths = allIn(textOf(page), /(?<![\w/])((?:assembly|examples|reproduce|scripts|src|test)\/[\w/.-]*\w)/g);
    expect(paths.filter((path) => !existsSync(ROOT + path))).toEqual([]);
  });

  test("command-line.md lists every subcommand", () => {
    const text = textOf("docs/command-line.md");
    expect([...flagsOf.keys()].filter((name) => !new RegExp(`\`${name}[ \`]`).test(text))).toEqual([]);
  });
});

describe("the links", () => {
  const anchorsOf = (page) =>
    allIn(proseOf(page), /^#+ (.*)/gm).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const ANCHORS = new Map(PAGES.map((page) => [page, anchorsOf(page)]));

  const linksOf = (page) =>
    allIn(proseOf(page).replace(/`[^`\n]*`/g, ""), /\]\((?!https?:)([^)]*)\)/g).map((link) => {
      const [path, anchor] = link.split("#");
      return { link, file: path === "" ? page : join(dirname(page), path), anchor };
    });

  test.each(PAGES)("those of %s resolve", (page) => {
    const resolves = ({ file, anchor }) => (anchor ? ANCHORS.get(file)?.includes(anchor) : existsSync(ROOT + file));
    expect(linksOf(page).filter((link) => !resolves(link))).toEqual([]);
  });

  test("every file of docs/ is reached from the README", () => {
    const reached = new Set(["README.md"]);
    for (const page of reached) if (PAGES.includes(page)) for (const { file } of linksOf(page)) reached.add(file);
    expect([...PAGES, ...filesIn("docs", ".png")].filter((file) => !reached.has(file))).toEqual([]);
  });

  test("every page that the source cites exists", () => {
    const folders = ["assembly", "bench", "examples", "playground", "reproduce", "scripts", "src", "test"];
    const sources = folders.flatMap((folder) => [".ts", ".js", ".html"].flatMap((ending) => filesIn(folder, ending)));
    const cited = sources.flatMap((file) => matchesIn(file, /(docs\/[\w/-]+\.md)/g).map((page) => ({ file, page })));
    expect(cited.length).toBeGreaterThan(0);
    expect(cited.filter(({ page }) => !PAGES.includes(page))).toEqual([]);
  });
});
