import { stabilizingGain, svd } from "../engine/linalg.js";
import { PeakgainError } from "../errors.js";
import { add, blocks, frobenius, identity, type Matrix, product, scaled, transpose, zeros } from "../linalg/matrix.js";
import { observabilityFactor } from "../linalg/realization.js";
import { type Complex, formatPole, modulus, spectrum } from "../linalg/spectrum.js";
import type { Partitioned } from "../model/plant.js";

/** A mode that is this close to being out of reach is taken to be so: moving it would take a gain of the inverse. */
const OUT_OF_REACH = 1e-12;
/** Once no gain has been found, a mode this close is named as the cause. A repeated pole is known no better. */
const SUSPECT = 1e-5;

/** The least singular value of [A - pole I, B], relative to the data (Popov, Belevitch and Hautus). */
function reach(A: Matrix, B: Matrix, { re, im }: Complex): number {
  const I = identity(A.rows);
  const real = blocks([add(A, I, -re), B]);
  const imaginary = blocks([scaled(I, im), zeros(B.rows, B.cols)]);
  const { data } = svd(im === 0 ? real : blocks([real, imaginary], [scaled(imaginary, -1), real])).values;
  return data[data.length - 1] / (frobenius(A) + frobenius(B));
}

function gainOrRefuse(A: Matrix, B: Matrix, modes: Complex[], refusal: (pole: string) => PeakgainError): Matrix {
  const margins = modes.map((pole) => reach(A, B, pole));
  const weakest = (limit: number, radius: number): Complex | undefined =>
    modes.find((pole, k) => margins[k] < limit && modulus(pole) >= radius);
  const hopeless = weakest(OUT_OF_REACH, 1 - 1e-13);
  if (hopeless) throw refusal(formatPole(hopeless));
  const F = stabilizingGain(A, B);
  if (F && observabilityFactor({ A: add(A, product(B, F)), B, C: F, D: zeros(0, 0) })) return F;
  const suspect = weakest(SUSPECT, 0);
  if (suspect) throw refusal(formatPole(suspect));
  throw new PeakgainError("solver-failed", "No stabilising gain was found: the plant is too ill-conditioned.");
}

/** F and L for which A + B2 F and A + L C2 are stable, for a scaled discrete plant. */
export function stabilizingGains({ A, B2, C2 }: Partitioned, poles = spectrum(A)): { F: Matrix; L: Matrix } {
  const modes = poles.filter((pole) => pole.im >= 0 && modulus(pole) > 1 - 1e-7);
  const F = gainOrRefuse(A, B2, modes, (pole) => {
    const message = `The plant is not stabilizable: no control reaches its mode at ${pole}, which does not decay.`;
    return new PeakgainError(
      "not-stabilizable",
      `${message} If it is a pole of a weight, move it inside the unit circle.`,
    );
  });
  const L = gainOrRefuse(transpose(A), transpose(C2), modes, (pole) => {
    const message = `The plant is not detectable: no measurement shows its mode at ${pole}, which does not decay.`;
    return new PeakgainError(
      "not-detectable",
      `${message} If it is a pole of a weight, move it inside the unit circle.`,
    );
  });
  return { F, L: transpose(L) };
}
