// Saving a file so that no failure damages what was there.
import { randomUUID } from "node:crypto";
import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { invalid, type PeakgainError } from "../errors.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such folder",
  ENOTDIR: "a part of its path is not a folder",
  ENAMETOOLONG: "its name is too long",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
};

function writeError(path: string, error: unknown): PeakgainError {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return invalid(`Cannot write ${path}: ${CAUSES[code] ?? message}.`);
}

/** A link is followed, so that it stays a link. */
function resolved(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}

/** Refuses a target before any time is spent on what goes into it. */
export function requireWritable(path: string, source: string): void {
  if (path === "-") throw invalid("Results are saved to files only. For standard output, use --json.");
  const [target, exists] = [resolved(path), existsSync(path)];
  if (exists && target === resolved(source)) throw invalid(`Cannot write ${path}: it is the input file.`);
  if (exists && !statSync(target).isFile()) throw invalid(`Cannot write ${path}: it is not a regular file.`);
  try {
    accessSync(`${dirname(target)}/.`, constants.W_OK);
    if (exists) accessSync(target, constants.W_OK);
  } catch (error) {
    throw writeError(path, error);
  }
}

/** Refuses two flags that name one file, by whatever path. Each has passed `requireWritable`. */
export function requireDistinct(targets: readonly [flag: string, path: string][]): void {
  const places = targets.map(([, path]) => resolved(join(realpathSync(dirname(path)), basename(path))));
  places.forEach((place, k) => {
    const first = places.indexOf(place);
    if (first < k) throw invalid(`${targets[first][0]} and ${targets[k][0]} would both write ${targets[k][1]}.`);
  });
}

/** Writes through a temporary file, so that a failure leaves an existing one as it was. Its permissions are kept. */
export function writeOutput(path: string, content: string | Uint8Array): void {
  const target = resolved(path);
  const temporary = join(dirname(target), `peakgain-${randomUUID()}.tmp`);
  try {
    writeFileSync(temporary, content, { flag: "wx", flush: true });
    if (existsSync(target)) chmodSync(temporary, statSync(target).mode);
    renameSync(temporary, target);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw writeError(path, error);
  }
}
