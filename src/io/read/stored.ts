import { invalid } from "../../errors.js";
import { withoutMark } from "../stored-format.js";
import { contentOf } from "./content.js";
import { cleaned, decode } from "./text/decode.js";

function parseStrictJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw invalid(`The file is not valid JSON: ${(error as SyntaxError).message.replace(/[^\x20-\x7e]+/g, " ")}`);
  }
}

/** The data in a JSON file, given as its bytes or its text. One of ours has to be of this version. */
export function readStored(source: unknown): unknown {
  const content = contentOf(source);
  const text = cleaned(typeof content === "string" ? content : decode(content));
  return withoutMark(parseStrictJson(text));
}
