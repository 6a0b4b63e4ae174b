// What the C code of every form of law shares. In the lines, "$" stands for the prefix.
import { type Matrix, toRows } from "../../linalg/matrix.js";
import { cLiteral, cTable, type Precision } from "../write/c-source.js";

export interface LawCode {
  /** Sentences for the opening comment. */
  readonly summary: string;
  /** Tables and functions. */
  readonly support: readonly string[];
  /** The body of `$_control(x, u)`. */
  readonly body: readonly string[];
}

export const PROGRAM_NOTE =
  "It solves a small linear program in static memory, so it is not reentrant. It returns 0, or 1 if the program " +
  "stalls, and u is then unchanged.";

export function matrixTable(name: string, A: Matrix, precision: Precision = "double"): string[] {
  const rows = toRows(A).map((row) => row.map((x) => cLiteral(x, precision)));
  return cTable(`static const ${precision} $_${name}[${A.rows}][${A.cols}]`, rows);
}

/** The lines of a block of code that starts and ends with a line break. */
export function lines(code: string): string[] {
  return code.split("\n").slice(1, -1);
}

/** The pieces of a simplex method with a basis of this size, as in assembly/geometry/edges.ts. */
export function simplexSupport(size: number): string[] {
  return lines(`

static double $_abs(double x) { return x < 0 ? -x : x; }

static double $_dot(const double a[], const double b[]) {
  double sum = 0;
  for (int j = 0; j < ${size}; j++) sum += a[j] * b[j];
  return sum;
}

/* Row j is the direction in which the j-th constraint of the basis changes at the rate 1 and the others stay. */
static double $_edges[${size}][${size}];
/* The constraint at each place of the basis, or -1. */
static long $_basis[${size}];

static void $_clear_basis(void) {
  for (int i = 0; i < ${size}; i++) {
    $_basis[i] = -1;
    for (int j = 0; j < ${size}; j++) $_edges[i][j] = i == j;
  }
}

static void $_exchange(int leaving, const double entering[]) {
  const double scale = 1 / $_dot(entering, $_edges[leaving]);
  for (int j = 0; j < ${size}; j++) $_edges[leaving][j] *= scale;
  for (int i = 0; i < ${size}; i++) {
    const double share = i == leaving ? 0 : $_dot(entering, $_edges[i]);
    for (int j = 0; j < ${size}; j++) $_edges[i][j] -= share * $_edges[leaving][j];
  }
}

/* A number from 0 to 1 that looks random. */
static double $_scatter(long seed) {
  unsigned long long bits = ((unsigned long long)seed + 1) * 0x9e3779b97f4a7c15ULL;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
  return (double)((bits ^ (bits >> 31)) >> 11) / 9007199254740992.0;
}
`);
}
