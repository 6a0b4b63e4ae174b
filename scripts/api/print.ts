// Declarations as one line of TypeScript each.
import {
  type DeclarationReflection,
  ReflectionKind,
  type SignatureReflection,
  type SomeType,
  type TypeParameterReflection,
} from "typedoc";
import { signaturesOf, typeOf } from "./model.js";

/** TypeDoc's own text leaves out the methods of an object and the dots of a rest parameter. */
export function typeText(type: SomeType | undefined): string {
  if (type?.type === "intersection" || type?.type === "union") {
    const isLoose = (part: SomeType): boolean =>
      part.type === "union" || (part.type === "reflection" && part.declaration.signatures !== undefined);
    const parts = type.types.map((part) => (isLoose(part) ? `(${typeText(part)})` : typeText(part)));
    return parts.join(type.type === "union" ? " | " : " & ");
  }
  if (type?.type !== "reflection") return String(type);
  const [call] = signaturesOf(type.declaration);
  if (call) return `(${parametersOf(call).join(", ")}) => ${typeText(call.type)}`;
  return `{ ${membersOf(type.declaration).join("; ")} }`;
}

export function genericsText(parameters: TypeParameterReflection[] = []): string {
  const all = parameters.map(
    ({ name, type, default: preset }) =>
      name + (type ? ` extends ${typeText(type)}` : "") + (preset ? ` = ${typeText(preset)}` : ""),
  );
  return all.length > 0 ? `<${all.join(", ")}>` : "";
}

function parametersOf(signature: SignatureReflection): string[] {
  return (signature.parameters ?? []).map(({ name, flags, defaultValue, type }) => {
    const mark = flags.isOptional || defaultValue !== undefined ? "?" : "";
    return `${flags.isRest ? "..." : ""}${name}${mark}: ${typeText(type)}`;
  });
}

/** `width` is that past which each parameter gets a line of its own. */
export function signatureText(signature: SignatureReflection, width = Infinity): string {
  const parameters = parametersOf(signature);
  const isConstructor = signature.kindOf(ReflectionKind.ConstructorSignature);
  const prefix = isConstructor ? "new " : signature.parent.flags.isStatic ? "static " : "";
  const head = `${prefix}${signature.name}${signature.parent.flags.isOptional ? "?" : ""}${genericsText(signature.typeParameters)}`;
  const result = isConstructor ? "" : `: ${typeText(signature.type)}`;
  const line = `${head}(${parameters.join(", ")})${result}`;
  return line.length <= width ? line : `${head}(\n${parameters.map((one) => `  ${one},\n`).join("")})${result}`;
}

export function fieldName({ name, flags }: DeclarationReflection): string {
  return flags.isOptional ? `${name}?` : name;
}

function fieldText(field: DeclarationReflection): string {
  return `${field.flags.isReadonly || field.getSignature ? "readonly " : ""}${fieldName(field)}: ${typeText(typeOf(field))}`;
}

export function membersOf(item: DeclarationReflection): string[] {
  return (item.children ?? []).flatMap((member) =>
    member.signatures ? member.signatures.map((signature) => signatureText(signature)) : fieldText(member),
  );
}

export function keywordOf(item: DeclarationReflection): string {
  if (item.kindOf(ReflectionKind.Class)) return "class";
  if (item.kindOf(ReflectionKind.Variable)) return "const";
  return item.kindOf(ReflectionKind.Function) ? "function" : "type";
}
