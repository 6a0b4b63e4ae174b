import { invalid, type PeakgainError } from "../../../errors.js";
import { shown } from "../value.js";

/** A position in a text. Every pattern that it is given must be sticky. */
export class Scanner {
  at = 0;
  /** The last position whose line was counted, so that many messages do not each count from the start. */
  private counted = { at: 0, line: 1 };

  /**
   * @param gap one run of blanks, a comment or a continuation, but no plain end of line
   * @param verdict what a message says of a line that it finds fault with
   */
  constructor(
    readonly text: string,
    private readonly gap: RegExp,
    private readonly verdict: string,
  ) {}

  get next(): string {
    return this.text[this.at] ?? "";
  }

  sees(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    return pattern.test(this.text);
  }

  take(pattern: RegExp): string | undefined {
    if (!this.sees(pattern)) return undefined;
    const start = this.at;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  takeSign(sign: string): boolean {
    if (this.next !== sign) return false;
    this.at++;
    return true;
  }

  /** Passes blanks and comments, and tells whether there were any. */
  skip(acrossLines = false): boolean {
    const start = this.at;
    while (this.take(this.gap) !== undefined || (acrossLines && this.takeSign("\n")));
    return this.at > start;
  }

  lineOf(at: number): number {
    let { at: position, line } = this.counted;
    for (; position < at; position++) if (this.text[position] === "\n") line++;
    for (; position > at; position--) if (this.text[position - 1] === "\n") line--;
    this.counted = { at, line };
    return line;
  }

  fault(cause: string, at: number = this.at): PeakgainError {
    return invalid(`The file, line ${this.lineOf(at)}, ${this.verdict}: ${cause}.`);
  }

  expected(what: string): PeakgainError {
    const rest = this.text.slice(this.at, this.at + 16).split("\n")[0];
    const found = rest ? `"${shown(rest)}"` : `the end of the ${this.next ? "line" : "file"}`;
    return this.fault(`expected ${what}, but found ${found}`);
  }
}
