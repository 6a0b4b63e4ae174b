// All that is promised, without comments: one line for each signature, field, subcommand and flag.
import type { Argument, Command, Option } from "commander";
import type { DeclarationReflection } from "typedoc";
import type { Entry } from "./model.js";
import { genericsText, keywordOf, membersOf, signatureText, typeText } from "./print.js";

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

/** Inherited fields are written out, and the fields are sorted, so that moving one about is no change. */
function declarationLines(item: DeclarationReflection): string[] {
  if (item.signatures) return item.signatures.map((signature) => `function ${signatureText(signature)}`);
  const head = `${keywordOf(item)} ${item.name}${genericsText(item.typeParameters)}`;
  if (item.type) return [`${head} = ${typeText(item.type)}`];
  return [head, ...indented(membersOf(item).sort())];
}

function valuesText({ argChoices, defaultValue }: Argument | Option): string {
  const choices = argChoices ? ` (${argChoices.join(" | ")})` : "";
  return choices + (defaultValue === undefined ? "" : ` = ${JSON.stringify(defaultValue)}`);
}

function commandLines(command: Command, path: string): string[] {
  const operands = command.registeredArguments.map((operand) => {
    const name = operand.name() + (operand.variadic ? "..." : "");
    return (operand.required ? `<${name}>` : `[${name}]`) + valuesText(operand);
  });
  const flags = command.options.map((flag) => flag.flags + valuesText(flag) + (flag.mandatory ? ", required" : ""));
  const subcommands = [...command.commands].sort((a, b) => (a.name() < b.name() ? -1 : 1));
  return [
    [path, ...operands].join(" "),
    ...indented(flags.sort()),
    ...subcommands.flatMap((subcommand) => commandLines(subcommand, `${path} ${subcommand.name()}`)),
  ];
}

export function snapshotOf(entries: Entry[], command: Command): string {
  const sections = entries.map(({ specifier, own, repeated }) => [
    `# ${specifier}`,
    ...own.flatMap(declarationLines),
    ...repeated.map((name) => `also ${name}`),
  ]);
  const head = ['# The public API. CI compares it with the source, and "npm run api" updates it.'];
  const all = [head, ...sections, ["# The command", ...commandLines(command, command.name())]];
  return `${all.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}
