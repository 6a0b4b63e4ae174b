// Deflated data, in MAT files and zip archives. fflate checks neither sizes nor checksums, so both are checked here.
import { Inflate } from "fflate";
import { PeakgainError } from "../../../errors.js";
import type { Budget } from "../limits.js";
import { damaged } from "../value.js";

/** Deflate expands at most 1032-fold, so a piece of this size cannot run far past the declared length. */
const PIECE = 8192;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** `declared` gives the unpacked length, and sees the first unpacked bytes in case it is written there. */
function inflate(packed: Uint8Array, budget: Budget, declared: (head: Uint8Array) => number): Uint8Array {
  let data: Uint8Array | undefined;
  let filled = 0;
  const stream = new Inflate((piece) => {
    if (piece.length === 0) return;
    if (!data) {
      const length = declared(piece);
      budget.spend("bytes", length);
      data = new Uint8Array(length);
    }
    if (filled + piece.length > data.length) throw damaged("compressed data is longer than it declares");
    data.set(piece, filled);
    filled += piece.length;
  });
  try {
    for (let at = 0; at < packed.length; at += PIECE) {
      stream.push(packed.subarray(at, at + PIECE), at + PIECE >= packed.length);
    }
  } catch (error) {
    throw error instanceof PeakgainError ? error : damaged("compressed data does not unpack");
  }
  return data?.subarray(0, filled) ?? new Uint8Array(0);
}

function adler32(bytes: Uint8Array): number {
  let low = 1;
  let high = 0;
  for (let k = 0; k < bytes.length; k++) {
    low = (low + bytes[k]) % 65521;
    high = (high + low) % 65521;
  }
  return high * 65536 + low;
}

/** A zlib stream (RFC 1950): two bytes of header, deflated data and a checksum. */
export function unzlib(stream: Uint8Array, budget: Budget, declared: (head: Uint8Array) => number): Uint8Array {
  const data = inflate(stream.subarray(2, -4), budget, declared);
  if (stream.length < 6 || adler32(data) !== viewOf(stream).getUint32(stream.length - 4)) {
    throw damaged("compressed data fails its checksum");
  }
  return data;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function crc32(bytes: Uint8Array): number {
  let crc = -1;
  for (let k = 0; k < bytes.length; k++) crc = (crc >>> 8) ^ CRC_TABLE[(crc ^ bytes[k]) & 255];
  return ~crc >>> 0;
}

export interface ZipEntry {
  readonly name: string;
  readonly unpack: () => Uint8Array;
}

const ZIP = { local: 0x04034b50, central: 0x02014b50, end: 0x06054b50, stored: 0, deflated: 8 };

/** The members of a zip archive, from its central directory (PKWARE's APPNOTE, section 4.3). */
export function zipEntries(archive: Uint8Array, budget: Budget): ZipEntry[] {
  const view = viewOf(archive);
  const slice = (at: number, length: number): Uint8Array => {
    if (at + length > archive.length) throw damaged("the zip archive points past its own end");
    return archive.subarray(at, at + length);
  };
  const short = (at: number): number => viewOf(slice(at, 2)).getUint16(0, true);
  const long = (at: number): number => viewOf(slice(at, 4)).getUint32(0, true);
  const text = (at: number, length: number): string => new TextDecoder().decode(slice(at, length));

  const entryAt = (at: number): ZipEntry => {
    const name = text(at + 46, short(at + 28));
    const local = long(at + 42);
    if (long(at) !== ZIP.central || long(local) !== ZIP.local || text(local + 30, short(local + 26)) !== name) {
      throw damaged("the zip archive's directory does not match its members");
    }
    const unpack = (): Uint8Array => {
      const method = short(at + 10);
      if (short(at + 8) & 1 || (method !== ZIP.stored && method !== ZIP.deflated)) {
        throw new PeakgainError("unsupported", "The file is encrypted, or packed with another method than deflate.");
      }
      const packed = slice(local + 30 + short(local + 26) + short(local + 28), long(at + 20));
      budget.spend("bytes", packed.length);
      const data = method === ZIP.stored ? packed : inflate(packed, budget, () => long(at + 24));
      if (crc32(data) !== long(at + 16)) throw damaged("a member of the zip archive fails its checksum");
      return data;
    };
    return { name, unpack };
  };

  let end = archive.length - 22;
  while (end >= 0 && view.getUint32(end, true) !== ZIP.end) end--;
  if (end < 0) throw damaged("the zip archive has no directory");
  const entries: ZipEntry[] = [];
  const last = long(end + 16) + long(end + 12);
  for (let at = long(end + 16); at < last; at += 46 + short(at + 28) + short(at + 30) + short(at + 32)) {
    budget.spend("items", 1);
    entries.push(entryAt(at));
  }
  if (entries.length !== short(end + 10)) throw damaged("the zip archive's directory is incomplete");
  return entries;
}
