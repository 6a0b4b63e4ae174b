import { describe, invalid } from "../../errors.js";
import { isRecord } from "../../options.js";
import { FORMAT, VERSION } from "../stored-format.js";
import { contentOf } from "./content.js";
import { cleaned, decode } from "./text/decode.js";

/** The data in a JSON file, given as its bytes or its text. One of ours has to be of this version. */
export function readStored(source: unknown): unknown {
  const content = contentOf(source);
  const text = cleaned(typeof content === "string" ? content : decode(content));
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw invalid(`The file is not valid JSON: ${(error as SyntaxError).message.replace(/[^\x20-\x7e]+/g, " ")}`);
  }
  if (isRecord(value) && value.format === FORMAT && value.version !== VERSION) {
    throw invalid(
      `The file's format version is ${describe(value.version)}, but this release reads version ${VERSION}. Update peakgain.`,
    );
  }
  return value;
}
