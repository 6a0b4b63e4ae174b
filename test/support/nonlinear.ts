// The nonlinear loops of Apkarian and Noll.
import cases from "../fixtures/mixed-synthesis.json";

export { cases };

export const sectorOf = ({ a, b }) => ({ lower: a, upper: b });

/** The sector of no width at the diagonal of `centre`. */
export function lineAt(centre) {
  const slopes = centre.map((row, i) => row[i]);
  return { lower: slopes, upper: slopes };
}

export function doubleScroll(q) {
  const { a, c, rho } = cases["double-scroll-nonlinearity"];
  return q.map((x, i) => ((x * x) / (a[i] + x * x)) * (Math.tanh(c[i] * x) + rho[i] * x));
}

/** The drill bit's friction about its nominal speed, with its jump smoothed, less its slope there. */
export function friction({ nominalSpeed, gamma }) {
  const torque = (speed) =>
    gamma[0] * speed + (gamma[1] + gamma[2] * Math.exp(-gamma[3] * Math.abs(speed))) * Math.tanh(5 * speed);
  const slope = gamma[0] - gamma[2] * gamma[3] * Math.exp(-gamma[3] * nominalSpeed);
  return (q) => torque(nominalSpeed) - torque(nominalSpeed + q) + slope * q;
}

export const peaksOf = (rows) => rows[0].map((_, i) => rows.reduce((peak, row) => Math.max(peak, Math.abs(row[i])), 0));
