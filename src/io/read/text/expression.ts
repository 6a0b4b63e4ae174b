// The expressions that JSON, Python and MATLAB text have in common. A dialect supplies the rest.

import { type Budget, requireNesting } from "../limits.js";
import { Grid, product, Struct, shown, Unreadable, type Value } from "../value.js";
import { combined, imaginary, transposed } from "./arithmetic.js";
import { valueOfCall } from "./calls.js";
import { Scanner } from "./scanner.js";

/** At the top a line's end ends an expression; in a row a blank may too, as in [1 -2]; in parentheses neither does. */
export type Place = "top" | "row" | "parentheses";

export interface Dialect {
  readonly language: "JSON" | "Python" | "MATLAB";
  /** One run of blanks, a comment or a continuation. */
  readonly gap: RegExp;
  readonly constants: ReadonlyMap<string, Value>;
  /** The value in the brackets, braces or quotes that come next, if any do. */
  enclosed(parser: Parser): Value | undefined;
}

const DIGITS = String.raw`(?:\d+(?:\.(?!\.\.)\d*)?|\.\d+)`;
const NUMBER = new RegExp(`${DIGITS}(?:[eEdD][+-]?\\d+)?[ij]?(?!\\w)`, "y");
/** A number with nothing to follow it, which is most of any large file. */
const PLAIN_NUMBER = new RegExp(`[+-]?(?!0\\d)${DIGITS}(?:[eE][+-]?\\d+)?(?=[,;\\]])`, "y");
/** NumPy pads the real parts in a column of complex numbers: 0.5 +0.25j. */
const IMAGINARY_PART = new RegExp(`[+-]${DIGITS}(?:e[+-]?\\d+)?j`, "y");
export const NAME = /[\p{L}_$][\p{L}\p{N}_$]*/uy;
const MEMBER = /\.(?!T\b)[\p{L}_][\p{L}\p{N}_]*/uy;
const KEYWORD = /\w+ *(?:=(?!=)|:)/y;
const SIGN = /[+-]/y;
const OPERATORS = {
  MATLAB: { product: /\.?[*/]/y, power: /\.?\^/y, transpose: /\.?'/y },
  Python: { product: /\*(?!\*)|\/(?!\/)|@/y, power: /\*\*/y, transpose: /\.T\b/y },
};
const AS_IN_MATLAB: Record<string, string> = { "*": ".*", "/": "./", "**": ".^", "@": "*" };

export class Parser {
  readonly scanner: Scanner;
  /** The variables that the text has set so far. */
  readonly variables = new Struct();
  /** The variables that were read since this was last cleared. */
  readonly used = new Set<string>();
  private depth = 0;

  constructor(
    text: string,
    readonly dialect: Dialect,
    readonly budget: Budget,
  ) {
    const verdict = dialect.language === "JSON" ? "is not valid JSON" : `cannot be read as ${dialect.language} data`;
    this.scanner = new Scanner(text, dialect.gap, verdict);
  }

  expression(place: Place): Value {
    this.budget.spend("numbers", 1);
    const number = this.scanner.take(PLAIN_NUMBER);
    if (number !== undefined) return Number(number);
    requireNesting(this.depth + 1);
    this.depth++;
    try {
      const value = this.sum(place);
      if (typeof value === "object") this.budget.spend("rows", 1);
      return value;
    } finally {
      this.depth--;
    }
  }

  /** Calls `item` for each of the items up to `close`, which have commas between them and may have one after. */
  commaList(close: string, item: () => void): void {
    const { scanner } = this;
    for (scanner.skip(true); !scanner.takeSign(close); scanner.skip(true)) {
      item();
      scanner.skip(true);
      if (!scanner.takeSign(",") && scanner.next !== close) throw scanner.expected(`a comma or ${close}`);
    }
  }

  private sum(place: Place): Value {
    const { language } = this.dialect;
    if (language === "JSON") return this.signed(() => this.primary(place));
    const operators = OPERATORS[language];
    const factor = (): Value => this.signed(() => this.power(place, operators));
    return this.chain(place, SIGN, () => this.chain(place, operators.product, factor));
  }

  private chain(place: Place, operators: RegExp, operand: () => Value): Value {
    let value = operand();
    for (let found = this.operator(place, operators); found; found = this.operator(place, operators)) {
      value = this.applied(found, value, operand());
    }
    return value;
  }

  /** MATLAB takes powers and transposes from the left. Python takes transposes first, and powers from the right. */
  private power(place: Place, { power, transpose }: { power: RegExp; transpose: RegExp }): Value {
    let value = this.transposes(this.primary(place), transpose);
    for (let found = this.operator(place, power); found; found = this.operator(place, power)) {
      const isPython = found === "**";
      const exponent = this.signed(() =>
        isPython ? this.transposes(this.primary(place), transpose) : this.primary(place),
      );
      value = this.transposes(this.applied(found, value, exponent), transpose);
      if (isPython && this.operator(place, power)) throw this.scanner.fault("repeated powers need parentheses");
    }
    return value;
  }

  private applied(operator: string, left: Value, right: Value): Value {
    const meaning = (this.dialect.language === "Python" && AS_IN_MATLAB[operator]) || operator;
    return this.known(combined(meaning, left, right, this.budget), `this use of ${operator}`);
  }

  private operator(place: Place, operators: RegExp): string | undefined {
    const { scanner } = this;
    const start = scanner.at;
    const spaced = scanner.skip(place === "parentheses");
    const joins = this.dialect.language === "Python" && scanner.sees(IMAGINARY_PART);
    const operator = scanner.take(operators);
    const followed = operator !== undefined && scanner.skip(place === "parentheses");
    const startsItem = place === "row" && operators === SIGN && spaced && !followed && !joins;
    if (operator !== undefined && !startsItem) return operator;
    scanner.at = start;
    return undefined;
  }

  private signed(operand: () => Value): Value {
    let negative = false;
    for (let sign = this.scanner.take(SIGN); sign; sign = this.scanner.take(SIGN)) {
      negative = negative !== (sign === "-");
      this.scanner.skip();
    }
    return negative ? this.known(combined(".*", -1, operand(), this.budget), "this use of -") : operand();
  }

  private transposes(operand: Value, mark: RegExp): Value {
    let value = operand;
    for (let found = this.scanner.take(mark); found; found = this.scanner.take(mark)) {
      value = this.known(transposed(value, found === "'", this.budget), "this transpose");
    }
    return value;
  }

  private primary(place: Place): Value {
    const { scanner, dialect } = this;
    const number = scanner.take(NUMBER);
    if (number !== undefined) return this.number(number);
    const enclosed = dialect.enclosed(this);
    if (enclosed !== undefined) return enclosed;
    const start = scanner.at;
    const name = scanner.take(NAME);
    if (name !== undefined && (dialect.language !== "JSON" || dialect.constants.has(name)))
      return this.named(name, place);
    scanner.at = start;
    if (scanner.text.startsWith("...", start)) {
      throw scanner.fault("NumPy has left out entries (...). Print array.tolist(), or use np.savez");
    }
    throw scanner.expected("a value");
  }

  private number(text: string): Value {
    if (this.dialect.language === "JSON" && /^0\d|[dij]/i.test(text)) {
      throw this.scanner.fault(`${shown(text)} is not a number. A decimal point must be a point, not a comma`);
    }
    const value = Number.parseFloat(text.replace(/d/i, "e"));
    return /[ij]$/.test(text) ? imaginary(value) : value;
  }

  private named(root: string, place: Place): Value {
    const { scanner } = this;
    const members: string[] = [];
    for (let member = scanner.take(MEMBER); member; member = scanner.take(MEMBER)) members.push(member.slice(1));
    if (this.variables.fields.has(root)) return this.variable(root, members);
    const name = members.at(-1) ?? root;
    const constant = this.dialect.constants.get(name);
    if (constant !== undefined) return constant;
    if (place !== "row") scanner.skip();
    if (scanner.takeSign("(")) return this.call(name);
    throw scanner.fault(`${shown(root)} has no value at this point of the file`);
  }

  private variable(root: string, members: string[]): Value {
    this.used.add(root);
    let value = this.variables.fields.get(root);
    for (const member of members) value = value instanceof Struct ? value.fields.get(member) : undefined;
    if (value instanceof Unreadable) throw value.error;
    const found = this.known(value, shown([root, ...members].join(".")));
    this.charge(found, this.depth);
    return found;
  }

  /** Charges a variable's size at each use, since x = [x, x] doubles it in a few letters. */
  private charge(value: Value, depth: number): void {
    requireNesting(depth);
    this.budget.spend("numbers", value instanceof Grid ? product(value.shape) + 1 : 1);
    const items = value instanceof Struct ? value.fields.values() : Array.isArray(value) ? value : [];
    for (const item of items) this.charge(item, depth + 1);
  }

  private call(name: string): Value {
    const { scanner } = this;
    const start = scanner.at;
    const args: Value[] = [];
    const keywords = new Map<string, Value>();
    this.commaList(")", () => {
      // SciPy prints "dt: 0.1" as a model's last argument.
      const keyword = scanner.take(KEYWORD)?.slice(0, -1).trim();
      scanner.skip(true);
      if (keyword === undefined) args.push(this.expression("parentheses"));
      else if (keyword !== "dtype") keywords.set(keyword, this.expression("parentheses"));
      else keywords.set(keyword, scanner.take(/[\w.'"]+/y)?.replace(/^\w+\.|['"]/g, "") ?? "");
    });
    const isPython = this.dialect.language === "Python";
    return this.known(valueOfCall({ name, args, keywords, isPython }, this.budget), `${shown(name)}(...)`, start);
  }

  private known(value: Value | undefined, what: string, at = this.scanner.at): Value {
    if (value !== undefined) return value;
    throw this.scanner.fault(`the text is never run, so ${what} has no value. Write out the numbers, or save them`, at);
  }
}
