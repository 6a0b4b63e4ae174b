import { createReadStream, statSync } from "node:fs";
import { invalid, PeakgainError } from "../errors.js";
import { requireFileSize } from "../io/read/limits.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is not a folder",
  EACCES: "permission is denied",
};

function readError(path: string, error: unknown): PeakgainError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return invalid(`Cannot read ${path}: ${CAUSES[code] ?? message}.`);
}

export function requireOneStandardInput(files: readonly string[]): void {
  if (files.filter((file) => file === "-").length > 1) throw invalid("Only one of the files can be standard input.");
}

/** A pipe gives its bytes only once, but a controller that comes through one may serve many plants. */
const piped = new Map<string, Uint8Array>();

/** The bytes of a file, or of standard input for "-". A pipe or a device is read no further than the size limit. */
export async function readInput(path: string): Promise<Uint8Array> {
  const known = piped.get(path);
  if (known) return known;
  try {
    const stats = path === "-" ? null : statSync(path);
    if (stats) requireFileSize(stats.size);
    const pieces: Buffer[] = [];
    let size = 0;
    for await (const piece of path === "-" ? process.stdin : createReadStream(path)) {
      size += piece.length;
      requireFileSize(size);
      pieces.push(piece);
    }
    const bytes = Buffer.concat(pieces);
    if (!stats?.isFile()) piped.set(path, bytes);
    return bytes;
  } catch (error) {
    throw error instanceof PeakgainError ? error : readError(path === "-" ? "standard input" : path, error);
  }
}
