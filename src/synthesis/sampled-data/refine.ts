// Adds to the grid what a candidate got away with: its worst phases, and the changes of w that hurt it most.
import type { Loop } from "../../analysis/sampled-data/loop.js";
import { peakProfile, piecesOf } from "../../analysis/sampled-data/profile.js";
import { maximize, type Piece } from "../../analysis/sampled-data/search.js";
import { refineCuts, type Sites } from "./cuts.js";
import { type Grid, type Motion, readout } from "./grid.js";

function gainAt(pieces: readonly Piece[], phase: number): number {
  const piece = pieces.find(({ start, length }) => phase <= start + length) ?? pieces[0];
  return piece.sample(piece.length > 0 ? (phase - piece.start) / piece.length : 0, 0).upper;
}

export function gridSize({ phases, cuts }: Grid): number {
  return [...phases, ...cuts].reduce((sum, times) => sum + times.length, 0);
}

/** A grid that shows each output of this loop to within `slack` of its true gain, for those above `level`. */
export function refineGrid(
  motion: Motion,
  sites: Sites,
  grid: Grid,
  loop: Loop,
  level: number,
  slack: number,
  deadline: number,
): Grid {
  const profile = peakProfile(loop, motion.inputs, motion.outputs);
  const tolerance = Math.min(1e-3, (0.05 * slack) / level);
  let { cuts } = grid;
  const phases = grid.phases.map((known, output) => {
    const pieces = piecesOf(profile, output, tolerance, deadline);
    const worst = maximize(pieces, tolerance, deadline);
    if (worst.lower <= level || performance.now() > deadline) return known;
    const shown = known.find((phase) => gainAt(pieces, phase) >= worst.lower - 0.4 * slack);
    cuts = refineCuts(sites, cuts, loop, readout(motion.plant, output, shown ?? worst.phase), 0.5 * slack);
    return shown === undefined ? [...known, worst.phase] : known;
  });
  return { phases, cuts };
}
