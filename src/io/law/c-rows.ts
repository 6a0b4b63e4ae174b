// An implicit law by rows in C: the simplex method of assembly/geometry/simplex.ts, on the variables (s, s u).
import { rowVector } from "../../linalg/matrix.js";
import { balancedRows, EXACT } from "../../synthesis/state-feedback/evaluate.js";
import type { ParsedRows } from "../../synthesis/state-feedback/law.js";
import { type LawCode, lines, matrixTable, PROGRAM_NOTE, simplexSupport } from "./c-code.js";

export function rowsCode(law: ParsedRows): LawCode {
  const { U, units } = balancedRows(law);
  const { states: n, ncon } = law;
  const [count, size] = [U.rows, ncon + 1];
  const patience = 50 + 10 * size;
  const support = [
    ...matrixTable("X", law.X),
    ...matrixTable("U", U),
    ...matrixTable("units", rowVector(Float64Array.from(units))),
    ...simplexSupport(size),
    ...lines(`

/* The program is: the largest y[0] with every |rows[i] y| at most 1. */
static double $_rows[${count}][${size}], $_values[${count}], $_rates[${count}];

/* The steepest edge that raises y[0], or -1. After many steps it is a random one, which breaks a cycle. */
static int $_improving_edge(long step) {
  int best = -1;
  double best_score = 0;
  for (int j = 0; j < ${size}; j++) {
    const double slope = $_edges[j][0], square = slope * slope / $_dot($_edges[j], $_edges[j]);
    if (square <= 1e-26 || ($_basis[j] >= 0 && slope * $_values[$_basis[j]] > 0)) continue;
    const double score = step > ${patience} ? $_scatter(step * ${size} + j) : square;
    if (score > best_score) {
      best = j;
      best_score = score;
    }
  }
  return best;
}

static double $_room(long i) {
  const double room = 1 - ($_rates[i] < 0 ? -$_values[i] : $_values[i]);
  return room > 0 ? room : 0;
}

/* The row that ends a step before this length, or -1. Of those that nearly tie it takes the largest pivot. */
static long $_blocking_row(double longest) {
  double length = longest, pivot = 0;
  long best = -1;
  for (long i = 0; i < ${count}; i++) {
    if ($_room(i) + 1e-13 < length * $_abs($_rates[i])) length = ($_room(i) + 1e-13) / $_abs($_rates[i]);
  }
  for (long i = 0; i < ${count} && length < longest; i++) {
    const double rate = $_abs($_rates[i]);
    if (rate <= pivot || $_room(i) > length * (1 + 1e-15) * rate) continue;
    best = i;
    pivot = rate;
  }
  return best;
}

static int $_maximize(double y[]) {
  $_clear_basis();
  for (long step = 0; step < ${20 * patience + count}; step++) {
    const int place = $_improving_edge(step);
    if (place < 0) return 0;
    double direction[${size}];
    for (int j = 0; j < ${size}; j++) direction[j] = $_edges[place][j] / $_edges[place][0];
    for (long i = 0; i < ${count}; i++) $_rates[i] = $_dot($_rows[i], direction);
    for (int j = 0; j < ${size}; j++) if (j != place && $_basis[j] >= 0) $_rates[$_basis[j]] = 0;
    const double longest = ${EXACT.toExponential()} - y[0];
    const long row = $_blocking_row(longest);
    const double length = row < 0 ? longest : $_room(row) / $_abs($_rates[row]);
    for (int j = 0; j < ${size}; j++) y[j] += length * direction[j];
    if (row < 0) return 0;
    for (long i = 0; i < ${count}; i++) $_values[i] += length * $_rates[i];
    $_basis[place] = row;
    $_exchange(place, $_rows[row]);
  }
  return 1;
}
`),
  ];
  const body = lines(`
  double size = 0, y[${size}] = {0};
  for (long i = 0; i < ${count}; i++) {
    $_values[i] = $_rows[i][0] = 0;
    for (int j = 0; j < ${n}; j++) $_rows[i][0] += $_X[i][j] * x[j];
    for (int j = 0; j < ${ncon}; j++) $_rows[i][j + 1] = $_U[i][j];
    if ($_abs($_rows[i][0]) > size) size = $_abs($_rows[i][0]);
  }
  if (size > 0) {
    for (long i = 0; i < ${count}; i++) $_rows[i][0] /= size;
    if ($_maximize(y)) return 1;
  }
  for (int j = 0; j < ${ncon}; j++) u[j] = size > 0 ? y[j + 1] / y[0] * $_units[0][j] * size : 0;
  return 0;
`);
  return { summary: PROGRAM_NOTE, support, body };
}
