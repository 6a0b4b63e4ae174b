// The gain on each sector of the polytope. Vertex 2i is minus vertex 2i - 1.
import { convertToSectors } from "peakgain/methods";

export const source =
  'Blanchini and Sznaier, "Persistent Disturbance Rejection via Static State Feedback", Table 1 and its vertices';
export const reasons = {
  digit: "They are one unit of the last digit apart. The cause is unknown.",
  sign: "The first entries of vertices 11 and 13 lack a minus sign.",
};

const plant = {
  A: [
    [2.7, -23.5, 4.6],
    [1, 0, 0],
    [0, 1, 0],
  ],
  B: [
    [1, 1],
    [0, 0],
    [0, 0],
  ],
  C: [
    [1, -2.5, 2],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
  dt: 1,
  nmeas: 3,
  ncon: 1,
};
/** The optimal linear controller, which the paper prints to four decimals and in other states. */
const exact = {
  A: [
    [-20 / 17, -16 / 17],
    [1, 0],
  ],
  B: [
    [1, 0, 0],
    [0, 0, 0],
  ],
  C: [[-128 / 289, -320 / 289]],
  D: [[-259 / 170, 23.5, -4.6]],
  dt: 1,
};
const [contraction, outputBound] = [0.99, 4.3434];

// `minus` marks a first entry that is to be read with a minus sign.
const printedVertices = [
  { x: "-3.186 -4.557 -6.274", why: reasons.digit },
  { x: "-1.163 -3.218 -1.269", why: reasons.digit },
  { x: "1.163 3.218 5.612", why: reasons.digit },
  { x: "1.243 -1.173 0.084" },
  { x: "3.186 4.557 1.931", why: reasons.digit },
  { x: "1.243 1.173 4.259", why: reasons.sign, minus: true },
  { x: "3.186 -1.257 -2.149", why: reasons.sign, minus: true },
  { x: "3.186 1.257 -2.194", why: reasons.digit },
];
const printedGains = [
  { sector: [1, 3, 6], gain: "-1.092 22.85 -4.600" },
  { sector: [1, 3, 10], gain: "-1.092 22.85 -4.600" },
  { sector: [1, 6, 13], gain: "-1.891 24.42 -5.335" },
  { sector: [1, 10, 13], gain: "-2.025 23.50 -4.600", why: reasons.digit },
  { sector: [3, 6, 12], gain: "-1.458 22.98 -4.600" },
  { sector: [3, 7, 12], gain: "-1.458 22.98 -4.600" },
  { sector: [3, 7, 16], gain: "-1.563 22.89 -4.279", why: reasons.digit },
  { sector: [3, 10, 16], gain: "-1.156 22.58 -3.865" },
  { sector: [5, 11, 14], gain: "-1.885 23.69 -4.921" },
  { sector: [7, 11, 14], gain: "-1.713 22.71 -4.600" },
  { sector: [7, 11, 16], gain: "-1.713 22.71 -4.600" },
  { sector: [7, 12, 15], gain: "-1.713 22.71 -4.600" },
  { sector: [7, 14, 15], gain: "-1.713 22.71 -4.600" },
  { sector: [10, 13, 16], gain: "-2.025 23.50 -4.600", why: reasons.digit },
];

/** @type {(rows: number[][]) => number} */
const determinant = ([a, b, c]) =>
  a.reduce((sum, x, j) => sum + x * (b[(j + 1) % 3] * c[(j + 2) % 3] - b[(j + 2) % 3] * c[(j + 1) % 3]), 0);

/** @param {import("../compare.js").Compare} compare */
export default async function recompute(compare) {
  const { law } = await convertToSectors(plant, exact, { contraction, outputBound });
  // Our index of each of the paper's vertices: the nearest one.
  const indices = printedVertices.flatMap(({ x, minus }) => {
    const point = x.split(" ").map((entry, j) => Number(entry) * (minus && j === 0 ? -1 : 1));
    return [1, -1].map((sign) => {
      const distances = law.vertices.map((vertex) => Math.hypot(...vertex.map((entry, j) => entry - sign * point[j])));
      return distances.indexOf(Math.min(...distances));
    });
  });
  for (const [k, { x, why }] of printedVertices.entries())
    compare(`vertex ${2 * k + 1}`, x, law.vertices[indices[2 * k]], why);

  // The triangulation is not unique, so the gains are those of the paper's sectors, by Cramer's rule.
  for (const { sector, gain, why } of printedGains) {
    const corners = sector.map((number) => indices[number - 1]);
    const withControlsIn = (/** @type {number} */ column) =>
      determinant(corners.map((v) => law.vertices[v].map((x, j) => (j === column ? law.controls[v][0] : x))));
    const volume = determinant(corners.map((v) => law.vertices[v]));
    compare(
      `gain on ${sector.join(", ")}`,
      gain,
      [0, 1, 2].map((j) => withControlsIn(j) / volume),
      why,
    );
  }
}
