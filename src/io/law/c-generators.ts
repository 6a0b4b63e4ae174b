// An implicit law by generators in C: the simplex method of assembly/geometry/zonotope.ts.
import { transpose } from "../../linalg/matrix.js";
import { roundedPoints } from "../../synthesis/state-feedback/evaluate.js";
import type { ParsedGenerators } from "../../synthesis/state-feedback/law.js";
import { type LawCode, lines, matrixTable, PROGRAM_NOTE, simplexSupport } from "./c-code.js";

export function generatorCode(law: ParsedGenerators): LawCode {
  const { Q, back } = roundedPoints(law);
  const { states: n, ncon } = law;
  const count = Q.rows;
  const support = [
    "/* The generators are given in the coordinates turn x, in which their sum is round. */",
    ...matrixTable("turn", transpose(back)),
    ...matrixTable("generators", Q),
    ...matrixTable("controls", law.controls),
    ...simplexSupport(n),
    ...lines(`

/* The program is: the least sum of |generators[j] y| with x y = 1. Its multipliers are the weights of x. */
static double $_weights[${count}], $_values[${count}], $_rates[${count}], $_times[${count}];
static long $_kinks[${count}];

/* The kink at which the sum stops falling, by selection. Those that come before it change their signs. */
static long $_lowest_kink(long high, double descent) {
  long low = 0, found = -1;
  while (low < high && descent > 0) {
    long split = low;
    double rise = 0;
    found = $_kinks[(low + high) / 2];
    $_kinks[(low + high) / 2] = $_kinks[high - 1];
    for (long k = low; k < high - 1; k++) {
      const long j = $_kinks[k];
      if ($_times[j] >= $_times[found]) continue;
      $_kinks[k] = $_kinks[split];
      $_kinks[split++] = j;
      rise += 2 * $_abs($_rates[j]);
    }
    $_kinks[high - 1] = $_kinks[split];
    $_kinks[split] = found;
    if (rise >= descent) high = split;
    else {
      descent -= rise + 2 * $_abs($_rates[found]);
      for (; low <= split; low++) $_weights[$_kinks[low]] *= -1;
    }
  }
  return found;
}

/* Leaves the constraint at this place of the basis, and goes on to the kink that replaces it. */
static int $_move(int place, double slope, double descent) {
  const double side = slope < 0 ? 1 : -1;
  long kinks = 0;
  for (long j = 0; j < ${count}; j++) {
    $_rates[j] = side * $_dot($_generators[j], $_edges[place]);
    if ($_weights[j] * $_rates[j] >= 0) continue;
    $_times[j] = -$_values[j] / $_rates[j];
    $_kinks[kinks++] = j;
  }
  const long entering = $_lowest_kink(kinks, descent);
  if (entering < 0) return 1;
  for (long j = 0; j < ${count}; j++) $_values[j] += $_times[entering] * $_rates[j];
  if ($_basis[place] >= 0) $_weights[$_basis[place]] = side;
  $_weights[entering] = 0;
  $_basis[place] = entering;
  $_exchange(place, $_generators[entering]);
  return 0;
}

/* Sets the weights, whose generators add up to the returned multiple of x. It is 0 if the method stalls. */
static double $_solve(const double x[], int own) {
  $_clear_basis();
  $_exchange(own, x);
  for (long j = 0; j < ${count}; j++) {
    $_values[j] = $_dot($_generators[j], x) / $_dot(x, x) + 1e-12 * ($_scatter(j) - 0.5) / ${count};
    $_weights[j] = $_values[j] < 0 ? -1 : 1;
  }
  for (int step = 0; step < ${200 + 100 * n}; step++) {
    double sum[${n}] = {0}, steepest = 0, descent = 0;
    int place = -1;
    for (long j = 0; j < ${count}; j++) for (int i = 0; i < ${n}; i++) sum[i] += $_weights[j] * $_generators[j][i];
    for (int i = 0; i < ${n}; i++) {
      const double excess = $_abs($_dot(sum, $_edges[i])) - ($_basis[i] >= 0);
      const double square = excess * excess / $_dot($_edges[i], $_edges[i]);
      if (i == own || excess <= ($_basis[i] < 0 ? 1e-14 : 1e-11) || square <= steepest) continue;
      place = i;
      steepest = square;
      descent = excess;
    }
    if (place < 0) {
      for (int i = 0; i < ${n}; i++) if ($_basis[i] >= 0) $_weights[$_basis[i]] = -$_dot(sum, $_edges[i]);
      return $_dot(sum, $_edges[own]);
    }
    if ($_move(place, $_dot(sum, $_edges[place]), descent)) break;
  }
  return 0;
}
`),
  ];
  const body = lines(`
  double turned[${n}], scale = 0;
  int own = 0;
  for (int i = 0; i < ${n}; i++) {
    turned[i] = $_dot($_turn[i], x);
    if ($_abs(turned[i]) > $_abs(turned[own])) own = i;
  }
  const double size = $_abs(turned[own]);
  if (size > 0) {
    for (int i = 0; i < ${n}; i++) turned[i] /= size;
    const double multiple = $_solve(turned, own);
    if (!(multiple > 0)) return 1;
    scale = size / multiple;
  }
  for (int i = 0; i < ${ncon}; i++) {
    double sum = 0;
    for (long j = 0; j < ${count}; j++) sum += $_weights[j] * $_controls[j][i];
    u[i] = scale * sum;
  }
  return 0;
`);
  return { summary: PROGRAM_NOTE, support, body };
}
