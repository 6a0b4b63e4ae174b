// The tagged data elements that a MAT file is made of.

import type { Budget } from "../limits.js";
import { damaged } from "../value.js";
import { type StoredNumbers, storedNumbers } from "./binary-numbers.js";
import { viewOf } from "./unpack.js";

export const TYPE = { matrix: 14, compressed: 15, utf8: 16 };
/** The element types that hold numbers or characters. */
const CODES: Record<number, string> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
  16: "u1",
  17: "u2",
  18: "u4",
};
/** Text is only ever needed for a name or a setting, such as a transfer function's variable. */
export const MAX_TEXT = 256;

/** A run of data elements, read from the front. */
export class Elements {
  private at = 0;

  constructor(
    private readonly bytes: Uint8Array,
    readonly littleEndian: boolean,
    readonly budget: Budget,
  ) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  get type(): number {
    if (this.at + 8 > this.bytes.length) throw damaged("a data element is missing");
    return viewOf(this.bytes).getUint32(this.at, this.littleEndian) & 0xffff;
  }

  next(): { type: number; data: Uint8Array } {
    const { type } = this;
    const view = viewOf(this.bytes);
    const word = view.getUint32(this.at, this.littleEndian);
    // Up to four bytes of data may share the tag's eight bytes.
    const small = word > 0xffff;
    const start = this.at + (small ? 4 : 8);
    const length = small ? word >>> 16 : view.getUint32(this.at + 4, this.littleEndian);
    if (start + length > this.bytes.length || (small && length > 4)) throw damaged("a data element is incomplete");
    this.at = small ? start + 4 : start + (type === TYPE.compressed ? length : 8 * Math.ceil(length / 8));
    return { type, data: this.bytes.subarray(start, start + length) };
  }

  /**
   * Reads the array element that comes next. Octave overstates the length of whatever holds an object, so the
   * declared length is a bound only, and an array that `read` has taken to its end ends there.
   */
  array<T>(read: (parts: Elements) => { value: T; isWhole: boolean }): T {
    if (this.type !== TYPE.matrix) throw damaged("an array is expected where something else stands");
    const start = this.at + 8;
    const end = start + viewOf(this.bytes).getUint32(this.at + 4, this.littleEndian);
    const parts = this.within(this.bytes.subarray(start, end));
    const { value, isWhole } = read(parts);
    if (!isWhole && end > this.bytes.length) throw damaged("a data element is incomplete");
    this.at = isWhole ? start + parts.at : end;
    return value;
  }

  within(data: Uint8Array): Elements {
    return new Elements(data, this.littleEndian, this.budget);
  }

  numbers(): StoredNumbers {
    const { type, data } = this.next();
    const numbers = storedNumbers(data, CODES[type], this.littleEndian);
    if (!numbers) throw damaged(`numbers are expected where an element of type ${type} stands`);
    return numbers;
  }

  text(): string {
    return nameIn(this.next().data);
  }
}

export function nameIn(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes.subarray(0, MAX_TEXT)).split("\0")[0];
}
