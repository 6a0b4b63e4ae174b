import { describe, invalid } from "../../errors.js";

/** A file as a reader's caller may give it. */
export function contentOf(source: unknown): Uint8Array | string {
  if (typeof source === "string") return source;
  if (ArrayBuffer.isView(source)) return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (Object.prototype.toString.call(source) === "[object ArrayBuffer]") return new Uint8Array(source as ArrayBuffer);
  throw invalid(`The file must be given as its bytes or its text, but it is ${describe(source)}.`);
}
