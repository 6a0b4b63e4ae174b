// The browser build embeds the kernels deflated, because gzip does poorly on the base64 of plain code.
import { inflateSync } from "fflate";
import { decode as fromBase64 } from "../engine/decode.js";

export function decode(base64: string): Uint8Array {
  return inflateSync(fromBase64(base64));
}
