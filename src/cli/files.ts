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

/** The bytes of a file, or of standard input for "-". A pipe or a device is read no further than the size limit. */
export async function readInput(path: string): Promise<Uint8Array> {
  try {
    if (path !== "-") requireFileSize(statSync(path).size);
    const pieces: Buffer[] = [];
    let size = 0;
    for await (const piece of path === "-" ? process.stdin : createReadStream(path)) {
      size += piece.length;
      requireFileSize(size);
      pieces.push(piece);
    }
    return Buffer.concat(pieces);
  } catch (error) {
    throw error instanceof PeakgainError ? error : readError(path === "-" ? "standard input" : path, error);
  }
}
