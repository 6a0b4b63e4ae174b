import { parseLoop, requireChannels, type Sector, sectorCheck, withSlope } from "../../analysis/sector/sector.js";
import { cholesky } from "../../engine/linalg.js";
import { invalid } from "../../errors.js";
import { add, diagonal, identity, largest, type Matrix, scaled, toRows, transpose } from "../../linalg/matrix.js";
import { exportRealization } from "../../model/convert.js";
import { isList, parseMatrix } from "../../model/parse-numbers.js";
import type { ExplicitStateSpace, System } from "../../model/types.js";
import { isRecord, parseRecord } from "../../options.js";

/** (p - lower q)' (p - upper q) <= 0, for matrices whose difference is symmetric and positive semidefinite. */
export interface MatrixSector {
  /** The lower edge. */
  lower: number[][];
  /** The upper edge. */
  upper: number[][];
}

/** The result of `centreSector`. */
export interface CentredSector {
  /** From p - centre q and the other inputs. */
  system: ExplicitStateSpace;
  /** |p - centre q| <= |radius q|: entry by entry for a sector of slopes, and in length for one of matrices. */
  centre: number[][];
  /** Half the width of the sector. */
  radius: number[][];
}

function centreAndRadius(sector: unknown, outputs: number, inputs: number): Matrix[] {
  if (!(isRecord(sector) && isList(sector.lower) && isList(sector.lower[0]))) {
    const { centre, radius } = sectorCheck(outputs, inputs)(sector, "sector");
    return [diagonal(centre), diagonal(radius)];
  }
  parseRecord(sector, "sector", { lower: parseMatrix, upper: parseMatrix });
  const [lower, upper] = [parseMatrix(sector.lower, "sector.lower"), parseMatrix(sector.upper, "sector.upper")];
  if ([lower.cols, upper.rows, upper.cols].some((size) => size !== lower.rows))
    throw invalid("sector.lower and sector.upper must be square, and of one size.");
  requireChannels(lower.rows, "sector", outputs, inputs);
  const radius = scaled(add(upper, lower, -1), 0.5);
  const noise = 1e-14 * largest(radius) + Number.MIN_VALUE;
  if (largest(add(radius, transpose(radius), -1)) > noise || !cholesky(add(radius, identity(lower.rows), noise)))
    throw invalid("sector.upper - sector.lower must be symmetric and positive semidefinite.");
  return [add(scaled(lower, 0.5), upper, 0.5), radius];
}

/**
 * Moves the middle of a sector into the linear part, so that the rest of the nonlinearity is symmetric about zero. With
 * R = inv(I - D c), the channel from p to q becomes (A + B c R C, B + B c R D, R C, R D).
 *
 * @example
 * centreSector({ num: [1], den: [1, 3], dt: 0 }, { lower: [0], upper: [2] }).system.A; // => [[-2]]
 */
export function centreSector(system: System, sector: Sector | MatrixSector): CentredSector {
  const { states, dt } = parseLoop(system);
  const [centre, radius] = centreAndRadius(sector, states.D.rows, states.D.cols);
  const centred = withSlope(states, centre);
  if (!centred) throw invalid("The loop is not well posed with the sector's centre: I - D centre is singular.");
  return { system: exportRealization(centred, dt), centre: toRows(centre), radius: toRows(radius) };
}
