// The exports of each entry point, as TypeDoc reads them from the source.
import {
  Application,
  type DeclarationReflection,
  makeRecursiveVisitor,
  type ReferenceType,
  type Reflection,
  ReflectionKind,
  type SignatureReflection,
  type SomeType,
} from "typedoc";

export interface Entry {
  /** What users import. */
  readonly specifier: string;
  /** The name of its page. */
  readonly page: string;
  /** What it declares, in the order of the names. */
  readonly own: DeclarationReflection[];
  /** The names that it passes on from an earlier entry point, or mirrors in a worker. */
  readonly repeated: string[];
}

const FOLDERS = ["", "/io", "/methods", "/supply-chain", "/worker"];

export async function readEntries(): Promise<Entry[]> {
  const app = await Application.bootstrap({
    entryPoints: FOLDERS.map((folder) => `src${folder}/index.ts`),
    excludeInternal: true,
    excludeExternals: true,
    disableGit: true,
    sourceLinkTemplate: "{path}",
    readme: "none",
    skipErrorChecking: true,
    sort: ["source-order"],
    logLevel: "Error",
  });
  const project = await app.convert();
  if (!project) throw new Error("TypeDoc could not read the source.");
  const seen = new Set<string>();
  return FOLDERS.map((folder) => {
    const page = folder.slice(1) || "peakgain";
    const module = project.getChildByName([folder.slice(1) || "index"]) as DeclarationReflection;
    const all = [...(module.children ?? [])].sort((a, b) => (a.name < b.name ? -1 : 1));
    const isRepeated = (item: DeclarationReflection): boolean =>
      item.kindOf(ReflectionKind.Reference) || (item.kindOf(ReflectionKind.Variable) && seen.has(item.name));
    const own = all.filter((item) => !isRepeated(item));
    const repeated = all.filter(isRepeated).map(({ name }) => name);
    for (const { name } of own) seen.add(name);
    return { specifier: `peakgain${folder}`, page, own, repeated };
  });
}

/** The ways to call a function, a method or a constructor. */
export function signaturesOf(item: DeclarationReflection): SignatureReflection[] {
  return item.signatures ?? [];
}

/** The exported types that it extends. */
export function basesOf(item: DeclarationReflection): Reflection[] {
  return (item.extendedTypes ?? []).flatMap((base) => (base.type === "reference" && base.reflection) || []);
}

export function typeOf(item: DeclarationReflection): SomeType | undefined {
  return item.type ?? item.getSignature?.type;
}

/** The named types in a declaration's signatures and fields. A base counts only through the fields that it gives. */
export function referencesIn(item: DeclarationReflection | SignatureReflection): ReferenceType[] {
  const found: ReferenceType[] = [];
  const visitor = makeRecursiveVisitor({
    reference: (type) => void found.push(type),
    reflection: ({ declaration }) => void found.push(...referencesIn(declaration)),
  });
  const own = item.isSignature() ? (item.parameters ?? []).map(({ type }) => type) : [];
  for (const type of [...own, item.type, ...(item.typeParameters ?? []).map(({ type }) => type)]) type?.visit(visitor);
  const parts = item.isSignature() ? [] : [...item.getAllSignatures(), ...(item.children ?? [])];
  return [...found, ...parts.flatMap(referencesIn)].filter((type) => !type.refersToTypeParameter);
}
