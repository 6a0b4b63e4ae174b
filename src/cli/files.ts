import {
  accessSync,
  constants,
  createReadStream,
  existsSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { invalid, PeakgainError } from "../errors.js";
import { requireFileSize } from "../io/read/limits.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is not a folder",
  EACCES: "permission is denied",
  ENOSPC: "the disk is full",
};

function fileError(action: string, path: string, error: unknown): PeakgainError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return invalid(`Cannot ${action} ${path}: ${CAUSES[code] ?? message}.`);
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
    throw error instanceof PeakgainError ? error : fileError("read", path === "-" ? "standard input" : path, error);
  }
}

/** Refuses a target before any time is spent on what goes into it. */
export function requireWritable(path: string, source: string): void {
  if (path === "-") throw invalid("Results are saved to files only. For standard output, use --json.");
  if (existsSync(path) && existsSync(source) && realpathSync(path) === realpathSync(source)) {
    throw invalid(`Cannot write ${path}: it is the input file.`);
  }
  if (existsSync(path) && !statSync(path).isFile()) throw invalid(`Cannot write ${path}: it is not a regular file.`);
  try {
    accessSync(`${dirname(path)}/.`, constants.W_OK);
  } catch (error) {
    throw fileError("write", path, error);
  }
}

/** Writes through a temporary file, so that a failure leaves an existing one as it was. */
export function writeOutput(path: string, text: string): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const temporary = `${target}.${process.pid}.tmp`;
  try {
    writeFileSync(temporary, text);
    renameSync(temporary, target);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw fileError("write", path, error);
  }
}
