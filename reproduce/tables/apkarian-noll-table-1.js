// The drill string: a damped wave equation, with friction at the bit that can make it unstable.
import { poles } from "peakgain";

export const source = 'Apkarian and Noll, "Mixed L1/H∞-synthesis for L∞-stability", section 3 and Table 1';
export const reasons = {
  viscous: "The printed q is minus the slope at infinity, which leaves out the viscous friction of 0.0001.",
};

const scenarios = {
  gray: { q: 0.0019, alpha: 0.7994, lambda: 0.1957, speed: 3.7186, gamma: [1.002e-4, 11.0034, 6.602, 2.4203] },
  blue: { q: 0.9797, alpha: 0.1828, lambda: 0.5477, speed: 6.5044, gamma: [1.002e-4, 28.8697, 17.3218, 0.1537] },
};
const elements = 40;

/** @type {(scenario: typeof scenarios.blue) => number} The slope at infinity of the centred friction. */
const slopeOf = ({ speed, gamma }) => -gamma[2] * gamma[3] * Math.exp(-gamma[3] * speed);

/**
 * Equation (11) as a chain of inertias and springs. From the bit up, the states are speeds and twists in turn.
 * @param {typeof scenarios.blue} scenario
 */
function chain({ q, alpha, lambda }) {
  const [h, last] = [1 / elements, 2 * elements];
  const inertias = Array.from({ length: last + 1 }, (_, i) => (i === 0 ? alpha + h / 2 : i === last ? h / 2 : h));
  const losses = inertias.map((_, i) =>
    i === 0 ? lambda * h - q : i === last ? lambda * h + 1 : i % 2 ? 0 : 2 * lambda * h,
  );
  const A = inertias.map((inertia, i) =>
    inertias.map((_, j) => (i === j ? -losses[i] : Math.abs(j - i) === 1 ? j - i : 0) / inertia),
  );
  return {
    A,
    B: inertias.map((inertia, i) => [Number(i === last) / inertia]),
    C: [A.map((_, i) => Number(i === 0))],
    dt: 0,
  };
}

/** @param {import("../compare.js").Compare} compare */
export default function recompute(compare) {
  const { gray, blue } = scenarios;
  compare("gray: q", "0.0019", -slopeOf(gray) - gray.gamma[0]);
  compare("blue: q", "0.9797", -slopeOf(blue) - blue.gamma[0], reasons.viscous);
  compare("blue: slope at infinity", "-0.9797", slopeOf(blue));
  compare("blue: unstable poles", "2", poles(chain(blue)).filter(({ re }) => re > 0).length);
}
