// One declaration with its doc comments, as Markdown.
import { type Comment, type DeclarationReflection, type Reflection, ReflectionKind } from "typedoc";
import { basesOf, referencesIn, signaturesOf, typeOf } from "./model.js";
import { fieldName, genericsText, keywordOf, signatureText, typeText } from "./print.js";

/** The address of an export, by its name. */
export type Links = (name: string) => string | undefined;

const WIDTH = 100;

/** A function and its result may differ only in case, which an anchor does not keep. So a type's heading says "type". */
function headingOf(item: DeclarationReflection): string {
  return item.signatures ? item.name : `${keywordOf(item)} ${item.name}`;
}

export function anchorOf(item: DeclarationReflection): string {
  return headingOf(item).toLowerCase().replace(" ", "-");
}

function prose(comment: Comment | undefined, links: Links): string {
  const parts = (comment?.summary ?? []).map(({ kind, text }) => {
    if (kind !== "code") {
      return text.replace(/[*<\\]|(?<=\])\(/g, "\\$&").replace(/docs\/([\w/-]+)\.md/g, "[$1.md](../$1.md)");
    }
    // A name without a capital, such as `delay`, is as often that of a field.
    const address = /[A-Z]/.test(text) && links(text.slice(1, -1));
    return address ? `[${text}](${address})` : text;
  });
  return parts.join("");
}

/** A type as code, with a link on each export in it. */
function linked(type: string, links: Links): string {
  const pieces = type
    .split(/(?<!")\b([A-Z]\w+)\b(?!\??:)/)
    .map((piece, k) => ({ piece, address: k % 2 && links(piece) }));
  if (!pieces.some(({ address }) => address)) return `\`${type}\``;
  const escaped = (piece: string): string => piece.replace(/[<[\]]/g, "\\$&");
  return pieces.map(({ piece, address }) => (address ? `[${piece}](${address})` : escaped(piece))).join("");
}

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string =>
    `| ${cells.map((cell) => cell.replace(/\s*\n\s*/g, " ").replaceAll("|", "\\|")).join(" | ")} |`;
  return rows.length > 0 ? [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n") : "";
}

function commentOf(item: DeclarationReflection): Comment | undefined {
  return [item, ...item.getAllSignatures()].find(({ comment }) => comment)?.comment;
}

function examplesOf(item: DeclarationReflection): string[] {
  return (commentOf(item)?.getTags("@example") ?? []).map(({ content }) =>
    content
      .map(({ text }) => text)
      .join("")
      .replace(/^```ts/, "```js"),
  );
}

function functionBlocks(item: DeclarationReflection, links: Links): string[] {
  const types = new Set(referencesIn(item).flatMap(({ reflection }) => reflection?.name ?? []));
  const lines = signaturesOf(item).map((signature) => signatureText(signature, WIDTH));
  return [
    ["```ts", ...lines, "```"].join("\n"),
    prose(commentOf(item), links),
    ...examplesOf(item),
    types.size > 0 ? `Types: ${[...types].map((name) => linked(name, links)).join(", ")}.` : "",
  ];
}

/** In a table of options the required ones come first, and those that every job has come last. */
function rankOf({ name, flags, parent }: DeclarationReflection): number {
  if (!parent?.name.endsWith("Options")) return 0;
  return ["timeLimit", "signal", "onProgress"].includes(name) ? 2 : Number(flags.isOptional);
}

/** The fields of an exported base are left to it, and those of any other are written out. */
function memberBlocks(item: DeclarationReflection, links: Links): string[] {
  const bases = basesOf(item);
  const has = (base: Reflection, name: string): boolean => base.getChildByName([name]) !== undefined;
  const members = (item.children ?? []).filter(
    ({ name, flags }) => !flags.isInherited || !bases.some((base) => has(base, name)),
  );
  const meaning = (member: DeclarationReflection): string => prose(commentOf(member), links);
  const fields = members
    .filter(({ signatures }) => !signatures)
    .sort((a, b) => rankOf(a) - rankOf(b))
    .map((field) => [`\`${fieldName(field)}\``, linked(typeText(typeOf(field)), links), meaning(field)]);
  const methods = members
    .filter((member) => member.signatures && !member.kindOf(ReflectionKind.Constructor))
    .map((method) => [
      signaturesOf(method)
        .map((signature) => `\`${signatureText(signature)}\``)
        .join("<br>"),
      meaning(method),
    ]);
  const inherited = `It has the fields of ${bases.map(({ name }) => linked(name, links)).join(" and ")}`;
  return [
    [prose(item.comment, links), bases.length > 0 ? inherited + (fields.length > 0 ? ", and these." : ".") : ""]
      .join(" ")
      .trim(),
    table(["Field", "Type", "Meaning"], fields),
    table(["Method", "Meaning"], methods),
    ...examplesOf(item),
  ];
}

export function declarationText(item: DeclarationReflection, level: string, links: Links): string {
  const blocks = item.kindOf(ReflectionKind.Function)
    ? functionBlocks(item, links)
    : item.type
      ? [
          prose(item.comment, links),
          linked(`${item.name}${genericsText(item.typeParameters)} = ${typeText(item.type)}`, (name) =>
            name === item.name ? undefined : links(name),
          ),
        ]
      : memberBlocks(item, links);
  return [`${level} ${headingOf(item)}`, ...blocks].filter((block) => block !== "").join("\n\n");
}
