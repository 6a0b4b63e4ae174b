// The statements of a MATLAB or Python text. Plain assignments are read. Any other statement is passed over, and
// whatever it could change becomes unreadable, so that a value is either right or refused.
import { PeakgainError } from "../../../errors.js";
import { type Budget, requireNesting } from "../limits.js";
import { Grid, INDETERMINATE, Struct, saveLine, shown, Unreadable, type Value } from "../value.js";
import { realScalar } from "./arithmetic.js";
import { isModelProperty, setProperty } from "./calls.js";
import { type Dialect, NAME, Parser } from "./expression.js";
import { MATLAB_STRING, printedMatrix } from "./matlab.js";

const PYTHON_STRING = /"""[\s\S]*?"""|'''[\s\S]*?'''|(["'])(?:\\.|(?!\1).){0,9999}\1/y;
const NAMES = /[\p{L}_][\p{L}\p{N}_]*/gu;
const COEFFICIENT = /^([abc][12]?|num|den)\b/i;
const OPENS_BLOCK = /^(if|for|parfor|while|switch|try|do|unwind_protect)\b/;
const CLOSES_BLOCK = /^(end(if|for|parfor|while|switch|_try_catch|_unwind_protect)?|until)\b/;
const PYTHON_BLOCK = /^(if|elif|else|for|while|try|except|finally|with|def|class)\b/;
const CHANGES_ANYTHING = /^(load|run|source|eval|evalc|evalin|assignin|exec|uiopen)\b/;
/** Functions that return a system, so that what they give is not passed over in favour of their argument. */
const MAKES_SYSTEM =
  /^\s*(\w+\.){0,3}(d?ss|tf|zpk|filt|d?lti|StateSpace|TransferFunction|c2d|d2c|d2d|sample|sample_system|to_discrete|feedback|series|parallel|lft|connect|append|augw|minreal|balred|balreal|modred|pade|absorbDelay|inv|pid|makeweight)\s*\(/;
const BARE_CALL = /^(\w+\.)?(array|matrix|struct|dict|(StateSpace|TransferFunction|ZerosPolesGain)\w*)\(/;

interface Statement {
  readonly start: number;
  /** The position of the assignment's last equals sign, or -1. */
  readonly equals: number;
  readonly end: number;
}

/** Finds where the statement at hand ends, by its brackets, quotes and comments alone. */
function delimit({ scanner, dialect }: Parser): Statement {
  const { text, at: start } = scanner;
  const isMatlab = dialect.language === "MATLAB";
  const open: number[] = [];
  let equals = -1;
  for (; scanner.next !== ""; scanner.skip()) {
    if (scanner.take(/[\w+*/:-]+|\.(?!\.)|[=<>~!]=/y)) continue;
    const sign = scanner.next;
    if (open.length === 0 && (isMatlab ? "\n;," : "\n;").includes(sign)) break;
    const isTranspose = isMatlab && sign === "'" && /[\w.)\]}']/.test(text[scanner.at - 1] ?? "");
    if (`'"`.includes(sign) && !isTranspose && scanner.take(isMatlab ? MATLAB_STRING : PYTHON_STRING)) continue;
    if ("([{".includes(sign)) requireNesting(open.push(scanner.at));
    if (")]}".includes(sign) && open.pop() === undefined) throw scanner.fault(`${sign} closes no bracket`);
    if (sign === "=" && open.length === 0) equals = scanner.at;
    scanner.at++;
  }
  if (open.length > 0) throw scanner.fault(`${text[open[0]]} is never closed`, open[0]);
  return { start, equals, end: scanner.at };
}

function isSystem(value: Value | undefined): boolean {
  return value instanceof Struct ? value.type !== undefined : value instanceof Unreadable && value.isSystem;
}

function isIndeterminate(value: Value | undefined): boolean {
  return value instanceof Struct && value.type === INDETERMINATE;
}

/** `target` with one field changed. Other variables may share the original, which therefore stays as it is. */
function withField(target: Value | undefined, [name, ...rest]: string[], value: Value): Value | undefined {
  if (name === undefined) return value;
  if (target !== undefined && !(target instanceof Struct)) return undefined;
  const copy = new Struct(target?.fields, target?.type);
  const field = withField(copy.fields.get(name), rest, value);
  if (field === undefined || (copy.type && !isModelProperty(name))) return undefined;
  if (!copy.type) copy.fields.set(name, field);
  // Once a model is made, its variable only says how to print it.
  else if (!/^variable$/i.test(name)) setProperty(copy, name, field);
  return copy;
}

/** `target` after MATLAB's A(i, j) = x. */
function withEntry(target: Value | undefined, i: number, j: number, value: Value): Grid | undefined {
  const entry = realScalar(value);
  if (!(target instanceof Grid) || entry === undefined || target.entries.im) return undefined;
  const [rows, cols] = target.shape;
  if (i < 1 || j < 1 || i > rows || j > cols) return undefined;
  const re = target.entries.re.slice();
  re[(i - 1) * cols + j - 1] = entry;
  return new Grid(target.shape, { re });
}

class Script {
  private readonly variables: Map<string, Value>;
  private readonly isMatlab: boolean;
  /** How many blocks of MATLAB are open, or the indentation of the outermost one of Python. */
  private block: number | undefined;
  /** Whether a jump or a second function has left it open that anything further is run. */
  private uncertain = false;
  private statements = 0;
  /** Expressions that are assigned to nothing, such as a pasted array. */
  private readonly bare: Statement[] = [];

  constructor(private readonly parser: Parser) {
    this.variables = parser.variables.fields;
    this.isMatlab = parser.dialect.language === "MATLAB";
  }

  /** Whether the statement at hand is sure to run, and to run once. */
  private get isCertain(): boolean {
    return this.block === undefined && !this.uncertain;
  }

  read(): Value {
    const { scanner, budget, variables } = this.parser;
    for (;;) {
      while (scanner.skip(true) || scanner.takeSign(";") || scanner.takeSign(","));
      if (scanner.next === "") break;
      budget.spend("items", 1);
      this.statement(delimit(this.parser));
    }
    const [first, second] = this.bare;
    if (!first) return variables;
    if (this.variables.size === 0 && !second) return this.expressionUpTo(first.start, first.end);
    throw scanner.fault("this value is given no name, as in A = [0 1; -2 -3]", (second ?? first).start);
  }

  private statement(statement: Statement): void {
    const { scanner } = this.parser;
    const { start, equals, end } = statement;
    const head = scanner.text.slice(start, equals < 0 ? Math.min(end, start + 1000) : equals).trim();
    const isControl = this.isMatlab ? this.matlabControl(head) : this.pythonControl(head, start);
    this.statements++;
    if (isControl && /^function\b/.test(head)) return;
    if (equals >= 0) this.assignment(head, statement, isControl);
    else if (!isControl) this.command(head, statement);
    scanner.at = Math.max(scanner.at, end);
  }

  private matlabControl(head: string): boolean {
    const isFunction = /^function\b/.test(head);
    if (/^return\b/.test(head) || (isFunction && this.statements > 0)) this.uncertain = true;
    else if (OPENS_BLOCK.test(head)) this.block = (this.block ?? 0) + 1;
    else if (CLOSES_BLOCK.test(head)) this.block = (this.block ?? 1) - 1 || undefined;
    else return isFunction || /^(else|elseif|case|otherwise|catch)\b/.test(head);
    return true;
  }

  private pythonControl(head: string, start: number): boolean {
    const { text } = this.parser.scanner;
    let indent = 0;
    while (/[ \t]/.test(text[start - indent - 1] ?? "")) indent++;
    const startsLine = (text[start - indent - 1] ?? "\n") === "\n";
    if (startsLine && this.block !== undefined && indent <= this.block) this.block = undefined;
    if (!PYTHON_BLOCK.test(head)) return false;
    this.block ??= indent;
    if (/^for\b/.test(head))
      this.spoil(
        head
          .split(/\bin\b/)[0]
          .match(NAMES)
          ?.slice(1) ?? [],
        start,
      );
    return true;
  }

  /** A statement that assigns nothing. */
  private command(head: string, statement: Statement): void {
    const { scanner, budget } = this.parser;
    const [first = "", ...others] = head.match(NAMES) ?? [];
    const clears = /^(clear|clearvars|del)\b/.test(head);
    if (CHANGES_ANYTHING.test(head) || (clears && !this.isCertain)) {
      budget.spend("numbers", 100 * this.variables.size);
      this.spoil([...this.variables.keys()], statement.start);
    } else if (clears) {
      const names = others.filter((name) => name !== "all");
      if (names.length === 0) this.variables.clear();
      else if (!head.includes("-")) for (const name of names) this.variables.delete(name);
    } else if (/^(\w+\.)?(set|setattr|fill_diagonal|copyto|put)\b/.test(head)) {
      this.spoil(others.filter((name) => this.variables.has(name)).slice(0, 1), statement.start);
    } else if (this.variables.has(first)) {
      // Such as A.fill(0) or k++.
      if (/^\w+ *(\+\+|--|\.\w+\()/.test(head)) this.spoil([first], statement.start);
    } else if (/^\w{1,3}( *:| +[[\d+-])/.test(head)) {
      throw scanner.fault(`expected = after ${first}`, statement.start);
    } else if (
      /^[[({\d.+-]/.test(head) ||
      (this.variables.size === 0 && (MAKES_SYSTEM.test(head) || BARE_CALL.test(head)))
    ) {
      this.bare.push(statement);
    }
  }

  private assignment(target: string, statement: Statement, isControl: boolean): void {
    const { scanner, variables, used, budget } = this.parser;
    const names = target.replace(/\([^()]*\)|(?<=\w)\[[^[\]]*\]|\.\w+/g, "").match(NAMES) ?? [];
    used.clear();
    const value = this.rightSide(statement);
    const source = scanner.text.slice(statement.equals + 1, Math.min(statement.end, statement.equals + 1000));
    const mentioned = source.match(NAMES) ?? [];
    if (mentioned.some((name) => /^(c2d|c2dm|cont2discrete|expm)$/.test(name))) variables.discretizes = true;
    const changes = this.isCertain && !isControl ? this.changes(target, value) : undefined;
    if (!changes) {
      this.spoil(names, statement.start, names.length === 1 && isSystem(value));
      return;
    }
    if (COEFFICIENT.test(target)) for (const name of used) variables.ingredients.add(name);
    if (isSystem(value)) for (const name of mentioned) variables.wrapped.add(name);
    for (const [name, result] of changes) {
      if (result instanceof Struct) budget.spend("numbers", 10 * result.fields.size);
      const replacesSystem = result instanceof Unreadable && isSystem(this.variables.get(name));
      this.variables.set(name, replacesSystem ? new Unreadable(result.error, true) : result);
      variables.ingredients.delete(name);
      variables.wrapped.delete(name);
    }
  }

  /** The new value of each variable that `target = value` sets, or undefined if that is not known. */
  private changes(target: string, value: Value): [string, Value][] | undefined {
    const path = target.split(".");
    const isName = (text: string): boolean => new RegExp(`^${NAME.source}$`, "u").test(text);
    if (path.every(isName)) {
      requireNesting(path.length);
      const result = withField(this.variables.get(path[0]), path.slice(1), value);
      return result === undefined ? undefined : [[path[0], result]];
    }
    const [, name, i, j] = /^(\w+)\( *(\d+) *, *(\d+) *\)$/.exec(target) ?? [];
    if (name && this.isMatlab) {
      const result = withEntry(this.variables.get(name), Number(i), Number(j), value);
      this.parser.budget.spend("numbers", (result?.entries.re.length ?? 0) / 20);
      return result && [[name, result]];
    }
    const names = target.split(",").map((part) => part.trim());
    const unpacks = !this.isMatlab && names.every(isName) && Array.isArray(value) && value.length === names.length;
    return unpacks ? names.map((part, k) => [part, value[k]]) : undefined;
  }

  private rightSide({ equals, end }: Statement): Value {
    const { scanner } = this.parser;
    scanner.at = equals + 1;
    scanner.skip();
    if (this.isMatlab && scanner.next === "\n") return printedMatrix(this.parser);
    const start = scanner.at;
    try {
      return this.expressionUpTo(start, end);
    } catch (error) {
      if (!(error instanceof PeakgainError) || error.code === "too-large") throw error;
      scanner.at = end;
      const source = scanner.text.slice(start, Math.min(end, start + 1000));
      const usesSystem = source.match(NAMES)?.some((name) => isSystem(this.variables.get(name)));
      const isCall = /^[\w.]+ *\(/.test(source) && !this.variables.has(source.split(/[ (]/)[0]);
      // Such as exp(-s) * G, which must not be passed over in favour of G.
      const isFormula = source.match(NAMES)?.some((name) => isIndeterminate(this.variables.get(name)));
      if (!MAKES_SYSTEM.test(source) && !isFormula && !(usesSystem && !isCall && !/^\w+\.\w+$/.test(source)))
        return new Unreadable(error);
      const cure = this.isMatlab ? ` For a model sys, run in MATLAB: ${saveLine("sys")}` : "";
      return new Unreadable(new PeakgainError(error.code, error.message + cure), true);
    }
  }

  private expressionUpTo(start: number, end: number): Value {
    const { scanner } = this.parser;
    scanner.at = start;
    const items = [this.parser.expression("top")];
    for (scanner.skip(); scanner.at < end; scanner.skip()) {
      // Python's b, a = [1], [1, -0.5].
      if (this.isMatlab || !scanner.takeSign(",")) throw scanner.expected("the end of the statement");
      scanner.skip();
      items.push(this.parser.expression("top"));
    }
    return items.length === 1 ? items[0] : items;
  }

  private spoil(names: string[], at: number, areSystems = false): void {
    const { scanner, budget } = this.parser;
    // In Python, other names for the same array see the change too.
    const arrays = names.map((name) => this.variables.get(name)).filter((old) => typeof old === "object");
    budget.spend("numbers", this.isMatlab ? 0 : arrays.length * this.variables.size);
    const aliases =
      this.isMatlab || arrays.length === 0
        ? []
        : [...this.variables].filter(([, old]) => arrays.some((array) => array === old));
    for (const name of [...names, ...aliases.map(([alias]) => alias)]) {
      const error = scanner.fault(`it may change ${shown(name)}, but the text is never run`, at);
      this.variables.set(name, new Unreadable(error, areSystems || isSystem(this.variables.get(name))));
    }
  }
}

export function parseScript(text: string, dialect: Dialect, budget: Budget): Value {
  return new Script(new Parser(text, dialect, budget)).read();
}
