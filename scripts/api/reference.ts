// The reference: a page for each entry point, on which a function is followed by the types that it alone uses.
import { type DeclarationReflection, type Reflection, ReflectionKind } from "typedoc";
import { anchorOf, declarationText, type Links } from "./markdown.js";
import { basesOf, type Entry, referencesIn } from "./model.js";

/** The heading for each folder of the source. The longest match counts. */
const TOPICS: Record<string, string> = {
  model: "Systems",
  analysis: "Analysis",
  synthesis: "Design",
  "synthesis/discretization": "Systems",
  "analysis/norms/reduce.ts": "Systems",
  "errors.ts": "Errors and set-up",
  "solvers/highs-source.ts": "Errors and set-up",
  io: "Systems",
  "io/law": "State-feedback laws",
  "io/scheduled": "Scheduled controllers",
  "methods/youla": "Youla parameterization",
  solvers: "Linear programs",
  "solvers/sdp": "Semidefinite programs",
  "methods/budget": "Disturbances on a budget",
  "methods/fixed-structure": "Superstability and factorizations",
  "methods/lifting": "Fast lifting",
  "methods/multi-objective": "Several objectives",
  "methods/multiblock": "Multiblock problems",
  "methods/polynomial": "Polynomial methods",
  "methods/quantized": "Quantized measurements",
  "methods/robust": "Uncertainty",
  "methods/semidefinite": "Uncertainty",
  "methods/sampled-data": "Sampled data",
  "methods/scheduling": "Robust and scheduled design",
  "methods/sector": "Nonlinear loops",
  "methods/state-feedback": "State feedback",
};
const ORDER = [...new Set([...Object.values(TOPICS), "Functions"])];

function topicOf({ sources }: DeclarationReflection): string {
  const path = sources?.[0].fileName ?? "";
  const folders = Object.keys(TOPICS).filter((folder) => `${path}/`.startsWith(`${folder}/`));
  return TOPICS[folders.sort((a, b) => b.length - a.length)[0]] ?? "Functions";
}

/** The exported types that a declaration leads to, the nearest first. */
function reachedFrom(item: DeclarationReflection): DeclarationReflection[] {
  const reached = new Set([item]);
  for (const one of reached) {
    for (const next of [...referencesIn(one).map(({ reflection }) => reflection), ...basesOf(one)]) {
      if (next?.isDeclaration()) reached.add(next);
    }
  }
  return [...reached].slice(1);
}

function pageOf(entry: Entry, entries: Entry[]): string {
  const { specifier, own, repeated } = entry;
  const links: Links = (name) => {
    const home = [entry, ...entries].find((other) => other.own.some((item) => item.name === name));
    const item = home?.own.find((item) => item.name === name);
    return item && `${home === entry ? "" : `${home?.page}.md`}#${anchorOf(item)}`;
  };
  const values = own.filter((item) => item.kindOf([ReflectionKind.Function, ReflectionKind.Class]));
  const reached = new Map(values.map((value) => [value, reachedFrom(value).filter((type) => !values.includes(type))]));
  const isSpecial = (type: Reflection): boolean =>
    own.some((item) => item === type) &&
    [...reached.values()].filter((all) => all.some((one) => one === type)).length === 1;
  const topics = ORDER.map((topic) => ({ topic, items: values.filter((item) => topicOf(item) === topic) })).filter(
    ({ items }) => items.length > 0,
  );
  const shared = own.filter((item) => !values.includes(item) && !isSpecial(item));
  const listOf = (items: DeclarationReflection[]): string =>
    items.map(({ name }) => `[${name}](${links(name)})`).join(", ");
  const others = entries.filter((other) => other !== entry).map((other) => `[${other.specifier}](${other.page}.md)`);

  const blocks = [
    `<!-- Generated from the doc comments by "npm run api". -->\n# Reference: ${specifier}`,
    `The other entry points are ${others.join(", ")}. In an example, \`// =>\` gives the value of its line.`,
    ...(repeated.length > 0
      ? [
          "Besides what is below, this one has every function and type of `peakgain`, `peakgain/io` and " +
            "`peakgain/supply-chain`. Each function runs on another thread, returns a promise, and takes a `signal` " +
            "among its options if it has any. See [browsers and workers](../browsers.md).",
        ]
      : []),
    [
      "| Topic | Exports |\n|---|---|",
      ...topics.map(({ topic, items }) => `| ${topic} | ${listOf(items)} |`),
      ...(shared.length > 0 ? [`| Shared types | ${listOf(shared)} |`] : []),
    ].join("\n"),
    ...topics.flatMap(({ topic, items }) => [
      `## ${topic}`,
      ...items.flatMap((item) => [
        declarationText(item, "###", links),
        ...(reached.get(item) ?? []).filter(isSpecial).map((type) => declarationText(type, "####", links)),
      ]),
    ]),
    ...(shared.length > 0 ? ["## Shared types", ...shared.map((type) => declarationText(type, "###", links))] : []),
  ];
  return `${blocks.join("\n\n")}\n`;
}

/** The text of each page, by its path. */
export function referenceOf(entries: Entry[]): [string, string][] {
  return entries.map((entry) => [`docs/api/${entry.page}.md`, pageOf(entry, entries)]);
}
