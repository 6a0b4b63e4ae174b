import { describe, invalid } from "../../errors.js";
import { parseFields } from "../../model/parse.js";
import { FORMAT, VERSION } from "../stored-format.js";

function decode(bytes: Uint8Array): string {
  const mark = (bytes[0] << 8) | bytes[1];
  return new TextDecoder(mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8").decode(bytes);
}

/** The fields of the system in a JSON file, not yet validated. `name` is for messages. */
export function readJson(bytes: Uint8Array, name: string): Record<string, unknown> {
  const text = decode(bytes);
  if (text.trim() === "") throw invalid(`${name} is empty.`);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /position (\d+)/.exec(message);
    const line = position ? `, line ${text.slice(0, Number(position[1])).split("\n").length},` : "";
    throw invalid(`${name}${line} is not valid JSON: ${message.replace(/[^\x20-\x7e]+/g, " ")}`);
  }
  const fields = parseFields(value);
  if (fields.format === FORMAT && fields.version !== VERSION) {
    throw invalid(
      `The format version of ${name} is ${describe(fields.version)}, but this release reads version ${VERSION}. Update peakgain.`,
    );
  }
  return fields;
}
