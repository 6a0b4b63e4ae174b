// The two fields that mark a JSON file as ours. docs/reference/file-formats.md describes the format.
import { describe, invalid } from "../errors.js";
import { isRecord } from "../options.js";

export const FORMAT = "peakgain";
export const VERSION = 1;

export function requireVersion(version: unknown): void {
  if (version === VERSION) return;
  const cure = typeof version === "number" && version > VERSION ? " Update peakgain." : "";
  throw invalid(`The file's format version is ${describe(version)}, but this release reads version ${VERSION}.${cure}`);
}

/** The data of a JSON file without the mark, which it need not have. One that has it must be of this version. */
export function withoutMark(value: unknown): unknown {
  if (!isRecord(value) || value.format !== FORMAT) return value;
  const { format, version, ...data } = value;
  requireVersion(version);
  return data;
}
