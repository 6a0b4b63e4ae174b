// The global maximum of a gain over the phase, by second-order branch and bound.

export interface Sample {
  readonly lower: number;
  readonly upper: number;
  /** A bound on how sharply the function can bend down here: on minus its second derivative, where it has one. */
  readonly bend: number;
}

/** The gain of one channel over one panel, as a function of x in [0, 1]. */
export interface Piece {
  readonly channel: number;
  /** In periods. A piece of no length stands for a gain that is the same at every phase. */
  readonly start: number;
  readonly length: number;
  /** On a cell of width d, the bend exceeds its larger end value by at most d^2 / 8 times this. */
  readonly twist: number;
  /** A sample needs no more accuracy than a value of `floor` would. */
  sample(x: number, floor: number): Sample;
}

export interface Maximum {
  readonly lower: number;
  readonly upper: number;
  /** Where `lower` is reached, with the phase in periods. */
  readonly channel: number;
  readonly phase: number;
}

interface Cell {
  readonly piece: Piece;
  readonly from: number;
  readonly width: number;
  readonly left: Sample;
  readonly right: Sample;
}

/** The share of the tolerance that a discarded cell may use. The rest is for the final rounding. */
const USED = 0.9;

/** The top of the chord with a parabola added that bends at least as much as the function. */
function ceiling({ piece, width, left, right }: Cell): number {
  const bend = Math.max(left.bend, right.bend) + (width * width * piece.twist) / 8;
  const bulge = (bend * width * width) / 2;
  const rise = Math.abs(right.upper - left.upper);
  return Math.max(left.upper, right.upper) + (bulge > rise ? (bulge - rise) ** 2 / (4 * bulge) : 0 * bulge);
}

/** Whether the ends' own uncertainty outweighs all that halving the cell could gain. */
function isExhausted({ left, right }: Cell, top: number): boolean {
  return !(
    top - Math.max(left.upper, right.upper) >
    0.1 * Math.max(left.upper - left.lower, right.upper - right.lower)
  );
}

/**
 * Halves every cell that may still hold the maximum, round after round. The bounds hold whenever it stops. `upper` is for
 * these pieces only, while `lower` and its place stay those of `known` unless they are beaten.
 */
export function maximize(pieces: readonly Piece[], tolerance: number, deadline: number, known?: Maximum): Maximum {
  let best: Omit<Maximum, "upper"> = known ?? { lower: 0, channel: pieces[0].channel, phase: 0 };
  const visit = (piece: Piece, x: number): Sample => {
    const sample = piece.sample(x, best.lower);
    if (sample.lower > best.lower)
      best = { lower: sample.lower, channel: piece.channel, phase: piece.start + x * piece.length };
    return sample;
  };
  let cells = pieces.map((piece): Cell => {
    const left = visit(piece, 0);
    const width = piece.length > 0 ? 1 : 0;
    return { piece, from: 0, width, left, right: width > 0 ? visit(piece, 1) : left };
  });
  let upper = 0;
  while (cells.length > 0) {
    cells = cells.flatMap((cell) => {
      const top = ceiling(cell);
      if (top <= best.lower * (1 + USED * tolerance) || isExhausted(cell, top) || performance.now() > deadline) {
        upper = Math.max(upper, top);
        return [];
      }
      const width = cell.width / 2;
      const middle = visit(cell.piece, cell.from + width);
      return [
        { ...cell, width, right: middle },
        { ...cell, from: cell.from + width, width, left: middle },
      ];
    });
  }
  return { ...best, upper };
}
