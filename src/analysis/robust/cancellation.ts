// Whether the output is zero however the parameters vary, as that of two copies of a system that are subtracted.
// No bound on a box can show that, since each is a sum of norms in which nothing cancels.
import { at, blocks, build, range, toRows } from "../../linalg/matrix.js";
import { exactly, gcd, toIntegers } from "../../linalg/rational.js";
import { channelSize, type Lft, perChannel } from "../../model/uncertain.js";

/** States and signals of the channel. The length of the integers grows with the square of this. */
const MAX_SIZE = 60;

type Vector = readonly bigint[];

/** Adds to a basis in echelon form what is new in `vector`, and tells whether anything was. */
function extend(basis: Vector[], vector: Vector): boolean {
  const rest = basis.reduce((v, row) => {
    const pivot = row.findIndex((x) => x !== 0n);
    if (v[pivot] === 0n) return v;
    const next = v.map((x, k) => x * row[pivot] - v[pivot] * row[k]);
    const common = next.reduce(gcd, 0n) || 1n;
    return next.map((x) => x / common);
  }, vector);
  return rest.some((x) => x !== 0n) && basis.push(rest) > 0;
}

/**
 * A delay acts alike on all states, and a parameter alike on all its signals. So each of these groups stays in a
 * subspace, which is found in integers, and the output is zero if it is on them all. False is no proof of the opposite.
 */
function isSilent({ system: { A, B, C, D }, parameters }: Lft, deadline: number): boolean {
  const groups = [...range(A.rows).fill(-1), ...perChannel(parameters, range(parameters.length))];
  const size = groups.length;
  if (size > MAX_SIZE) return false;
  const S = toIntegers(toRows(blocks([A, B], [C, D])).map((row) => row.map(exactly))).values;
  const bases = new Map(groups.map((group): [number, Vector[]] => [group, []]));
  const images = range(S[0].length - size, size).map((j) => S.map((row) => row[j]));
  for (const image of images) {
    if (image.slice(size).some((x) => x !== 0n) || performance.now() > deadline) return false;
    for (const [group, basis] of bases) {
      const part = groups.map((own, k) => (own === group ? image[k] : 0n));
      if (extend(basis, part)) images.push(S.map((row) => part.reduce((sum, x, k) => sum + row[k] * x, 0n)));
    }
  }
  return true;
}

/** The same system, with outputs that are plainly zero if they all cancel. Its stability is still to be proved. */
export function withCancellation(lft: Lft, deadline: number): Lft {
  if (!isSilent(lft, deadline)) return lft;
  const m = channelSize(lft.parameters);
  const [C, D] = [lft.system.C, lft.system.D].map((X) => build(X.rows, X.cols, (i, j) => (i < m ? at(X, i, j) : 0)));
  return { ...lft, system: { ...lft.system, C, D } };
}
