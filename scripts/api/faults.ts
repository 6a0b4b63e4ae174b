// The rules for exports that their declarations show: each is documented, and its types can be named.
import type { DeclarationReflection, Reflection } from "typedoc";
import { basesOf, type Entry, referencesIn, signaturesOf } from "./model.js";

const summaryOf = ({ comment }: Reflection): string => (comment?.summary ?? []).map(({ text }) => text).join("");

/** TypeDoc gives a type without a comment that of its base. */
function isDocumented(item: DeclarationReflection): boolean {
  const borrowed = ["", ...basesOf(item).map(summaryOf)];
  return [item, ...signaturesOf(item)].some((part) => !borrowed.includes(summaryOf(part)));
}

export function faultsOf(entries: Entry[]): string[] {
  const all = entries.flatMap(({ own }) => own);
  const faults = all.flatMap((item) => {
    const options = /(Options|Configuration)$/.test(item.name) ? (item.children ?? []) : [];
    const place = (part: DeclarationReflection): string => part.sources?.[0].fileName ?? item.name;
    const hidden = referencesIn(item).filter((type) => !type.reflection && type.package === "peakgain");
    // Only a worker's `configure` stands in for another export.
    const isDoubled = item.name !== "configure" && all.some((other) => other !== item && other.name === item.name);
    return [
      ...[item, ...options].flatMap((part) =>
        isDocumented(part) ? [] : `${place(part)}: ${part.name} has no doc comment.`,
      ),
      ...hidden.map(({ name }) => `${place(item)}: ${item.name} uses the type ${name}, which is not exported.`),
      ...(isDoubled ? [`${place(item)}: another entry point has a different ${item.name}.`] : []),
    ];
  });
  return [...new Set(faults)];
}
