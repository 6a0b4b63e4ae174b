// The matrix exponential beside scipy.linalg.expm.
import { present } from "../../src/engine/call.js";
import { exponential } from "../../src/engine/linalg.js";
import { frobenius, toRows } from "../../src/linalg/matrix.js";
import { seeded } from "../../test/support/random.js";
import { peer } from "../python.js";
import { duration, geometricMean, printHeader, printRow, ratio, requireAgreement, time } from "../timing.js";

/** The two sides take turns, since they are close. */
const ROUNDS = 3;

function row(n: number): number {
  const A = seeded(n).matrix(n, n);
  const job = { matrix: toRows(A), repeats: Math.ceil(200 / n) };
  let [ours, seconds] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    const theirs = peer("exponential", "exponential", job);
    requireAgreement(`${n} states`, frobenius(present(exponential(A))), theirs.value, 1e-12);
    seconds = Math.min(seconds, theirs.seconds);
    ours = Math.min(
      ours,
      time(() => exponential(A)),
    );
  }
  printRow(`${n}`, duration(ours), duration(seconds), ratio(seconds / ours));
  return seconds / ours;
}

printHeader("The exponential of a matrix of standard normal numbers:", "States", "peakgain", "scipy", "Ratio");
printRow("geometric mean, 4 to 32", "", "", ratio(geometricMean([4, 8, 16, 32].map(row))));
row(128);
