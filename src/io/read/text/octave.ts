// The text that Octave's `save` writes by default: for each variable, lines "# key: value" and then its numbers.
import { PeakgainError } from "../../../errors.js";
import { range } from "../../../linalg/matrix.js";
import { type Budget, requireNesting } from "../limits.js";
import {
  cellRows,
  damaged,
  fromColumnMajor,
  lazyGrid,
  product,
  Struct,
  shown,
  Unreadable,
  type Value,
} from "../value.js";

const KEYWORD = /^[#%] (\w+): ?(.*)$/;
const NUMBER = /^([+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?|[+-]?Inf|NaN?)$/i;

class Lines {
  private readonly lines: string[];
  private at = 0;

  constructor(
    text: string,
    readonly budget: Budget,
  ) {
    this.lines = text.split("\n");
  }

  get done(): boolean {
    return this.at >= this.lines.length;
  }

  broken(): PeakgainError {
    return damaged(`the variable that reaches line ${Math.min(this.at, this.lines.length)} is incomplete`);
  }

  /** The value of the next line, if it has this key. */
  optional(key: string): string | undefined {
    const match = KEYWORD.exec(this.lines[this.at] ?? "");
    if (match?.[1] !== key) return undefined;
    this.at++;
    return match[2].trim();
  }

  count(key: string): number {
    const text = this.optional(key) ?? "";
    if (!/^\d{1,15}$/.test(text)) throw this.broken();
    return Number(text);
  }

  /** The count with this key anywhere before the next variable, or 0. */
  countAhead(key: string): number {
    const start = this.at;
    this.body();
    const match = this.lines.slice(start, this.at).find((line) => KEYWORD.exec(line)?.[1] === key);
    return Number(match?.split(":")[1] ?? 0);
  }

  shape(): { shape: number[]; columnMajor: boolean } {
    if (this.optional("ndims") === undefined) {
      return { shape: [this.count("rows"), this.count("columns")], columnMajor: false };
    }
    const sizes = (this.lines[this.at++] ?? "").trim().split(/\s+/);
    if (!sizes.every((size) => /^\d{1,15}$/.test(size))) throw this.broken();
    return { shape: sizes.map(Number), columnMajor: true };
  }

  /** The lines up to the next variable, without comments. */
  body(): string[] {
    const start = this.at;
    while (this.at < this.lines.length && !/^[#%] name: /.test(this.lines[this.at])) this.at++;
    return this.lines.slice(start, this.at).filter((line) => !/^[#%]/.test(line));
  }

  /** Exactly `count` numbers. A complex one is written (re,im), and counts as two. */
  numbers(count: number): number[] {
    const words =
      this.body()
        .join(" ")
        .match(/[^\s(),]+/g) ?? [];
    if (words.length !== count || !words.every((word) => NUMBER.test(word))) throw this.broken();
    return words.map((word) => Number(word.replace("Inf", "Infinity")));
  }
}

function readNumeric(lines: Lines, type: string): Value {
  const parts = type.includes("complex") ? 2 : 1;
  const sparse = type.includes("sparse");
  const nonzeros = sparse ? lines.count("nnz") : 0;
  const { shape, columnMajor } = type.endsWith("matrix") ? lines.shape() : { shape: [1, 1], columnMajor: false };
  const [rows, cols] = shape;
  const diagonal = type.includes("diagonal");
  const count = sparse ? nonzeros : diagonal ? Math.min(rows, cols) : product(shape);
  const stride = sparse ? parts + 2 : parts;
  const numbers = lines.numbers(count * stride);
  const placeOf = (k: number): number => {
    if (!sparse) return diagonal ? k * cols + k : k;
    const [i, j] = [numbers[k * stride], numbers[k * stride + 1]];
    if (!(Number.isInteger(i) && Number.isInteger(j) && i >= 1 && j >= 1 && i <= rows && j <= cols)) {
      throw damaged("the indices of a sparse matrix are out of range");
    }
    return (i - 1) * cols + j - 1;
  };
  const part = (offset: number): Float64Array => {
    const entry = (k: number): number => numbers[(k + 1) * stride - parts + offset];
    if (columnMajor) return fromColumnMajor(shape, entry);
    const data = new Float64Array(rows * cols);
    for (let k = 0; k < count; k++) data[placeOf(k)] = entry(k);
    return data;
  };
  const round = (data: Float64Array): Float64Array => (type.startsWith("float") ? data.map(Math.fround) : data);
  return lazyGrid(shape, lines.budget, () => ({ re: round(part(0)), im: parts === 2 ? round(part(1)) : undefined }));
}

function readRange(lines: Lines): Value {
  const [first, last, step] = lines.numbers(3);
  const count = Math.max(0, Math.floor(((last - first) / step) * (1 + 4 * Number.EPSILON)) + 1);
  return lazyGrid([1, count], lines.budget, () => ({ re: Float64Array.from(range(count), (k) => first + k * step) }));
}

/** Each field of a struct array or an object is a cell array, with an item for each element. */
function readStructs(fields: [string, Value][], type?: string): Value {
  const columns = fields.map(([, cell]) => (Array.isArray(cell) ? cell.flat() : [cell]));
  const count = columns.reduce((least, { length }) => Math.min(least, length), columns[0]?.length ?? 1);
  const structs = range(count).map(
    (k) =>
      new Struct(
        fields.map(([name], j) => [name, columns[j][k]]),
        type,
      ),
  );
  return count === 1 ? structs[0] : structs;
}

function readValue(lines: Lines, name: string, type: string, depth: number): Value {
  const children = (count: number): [string, Value][] => {
    const found: [string, Value][] = [];
    while (found.length < count) found.push(readVariable(lines, depth + 1));
    return found;
  };
  if (type === "bool") return lines.numbers(1)[0] !== 0;
  if (/^(double_)?range$/.test(type)) return readRange(lines);
  if (/^(null_)?(sq_)?string$/.test(type)) return lines.body()[0] ?? "";
  if (/(scalar|matrix)$/.test(type) && !type.startsWith("permutation")) return readNumeric(lines, type);
  if (type === "cell") {
    const { shape } = lines.shape();
    const items = children(product(shape)).map(([, item]) => item);
    if (shape.length === 2) return cellRows(items, shape[0]);
  } else if (type.endsWith("struct")) {
    lines.shape();
    const fields = children(lines.count("length"));
    return type === "struct" ? readStructs(fields) : new Struct(fields);
  } else if (type === "class") {
    const className = lines.optional("classname");
    return readStructs(children(lines.count("length")), className);
  } else if (type === "function handle") {
    // The variables that it has captured follow it, and are none of the file's own.
    children(lines.countAhead("length"));
  }
  const message = `The file holds ${shown(name)} as an Octave ${shown(type)}, which is not read. Save it as a full matrix.`;
  return new Unreadable(new PeakgainError("unsupported", message));
}

function readVariable(lines: Lines, depth: number): [string, Value] {
  requireNesting(depth);
  lines.budget.spend("items", 1);
  lines.body();
  const name = lines.optional("name");
  const type = lines.optional("type");
  if (name === undefined || type === undefined) throw lines.broken();
  return [name, readValue(lines, name, type.replace(/^global /, ""), depth)];
}

export function isOctaveText(text: string): boolean {
  return /^[#%] name: \w+ *\n[#%] type: /m.test(text);
}

export function parseOctaveText(text: string, budget: Budget): Struct {
  const lines = new Lines(text, budget);
  const variables = new Struct();
  for (lines.body(); !lines.done; lines.body()) variables.fields.set(...readVariable(lines, 0));
  return variables;
}
