// An explicit law in C: the walk of src/geometry/fan.ts, and one product.
import { SIGNS, startingSectors } from "../../synthesis/state-feedback/evaluate.js";
import type { ParsedExplicit } from "../../synthesis/state-feedback/law.js";
import { cArray, type Precision } from "../write/c-source.js";
import { type LawCode, lines, matrixTable } from "./c-code.js";

export function sectorCode(law: ParsedExplicit, real: Precision): LawCode {
  const { states: n, ncon, fan, gains } = law;
  const count = law.sectors.length;
  const index = count <= 2 ** 8 ? "unsigned char" : count <= 2 ** 16 ? "unsigned short" : "long";
  const indexTable = (name: string, values: Int32Array): string[] =>
    cArray(`static const ${index} $_${name}[${values.length}]`, Array.from(values, String));
  const support = [
    "/* For each sector: the map from x to the weights of its vertices, its gain, and the sector across from each vertex. */",
    ...matrixTable("weights", { rows: count, cols: n * n, data: fan.inverses }, real),
    ...matrixTable("gains", { rows: count, cols: ncon * n, data: gains }, real),
    ...indexTable("neighbours", fan.neighbours),
    "/* Where the search starts, by the signs of x. */",
    ...indexTable("starts", startingSectors(law)),
    ...lines(`

/* The least weight of x in a sector, which is negative if x lies outside it, and the place of that weight. */
static ${real} $_least(long sector, const ${real} x[], int *place) {
  ${real} least = 0;
  for (int k = 0; k < ${n}; k++) {
    ${real} weight = 0;
    for (int j = 0; j < ${n}; j++) weight += $_weights[sector][k * ${n} + j] * x[j];
    if (k == 0 || weight < least) {
      least = weight;
      *place = k;
    }
  }
  return least;
}

static long $_locate(const ${real} x[]) {
  int signs = 0, place = 0;
  for (int j = 0; j < ${Math.min(n, SIGNS)}; j++) signs |= (x[j] < 0) << j;
  long sector = $_starts[signs], previous = -1;
  for (long step = 0; step < ${count}; step++) {
    if (!($_least(sector, x, &place) < 0)) return sector;
    const long next = $_neighbours[sector * ${n} + place];
    /* If the sectors on both sides of a wall refuse x, it lies in that wall but for rounding. */
    if (next == previous) return sector;
    previous = sector;
    sector = next;
  }
  for (long other = 0; other < ${count}; other++) {
    if ($_least(other, x, &place) > $_least(sector, x, &place)) sector = other;
  }
  return sector;
}
`),
  ];
  const body = lines(`
  const ${real} *gain = $_gains[$_locate(x)];
  for (int i = 0; i < ${ncon}; i++) {
    ${real} sum = 0;
    for (int j = 0; j < ${n}; j++) sum += gain[i * ${n} + j] * x[j];
    u[i] = sum;
  }
  return 0;
`);
  const rounding =
    real === "float" ? " Its numbers are rounded to float, which the design's bound does not cover." : "";
  return {
    summary: `It finds which of ${count} sectors holds x, applies that sector's gain, and returns 0.${rounding}`,
    support,
    body,
  };
}
