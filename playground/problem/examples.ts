import motor from "../../examples/never-saturates.m?raw";
import x29 from "../../examples/x29.json?raw";
import type { Problem } from "./problem.js";
import type { Settings } from "./settings.js";

const CHAIN: Settings = {
  demandDeviation: "1000",
  forecastError: "200",
  backlogRate: "0.3",
  perishRate: "0.05",
  forecastDelay: "2",
  coupled: "yes",
  inventoryLimit: "3000",
};

type Example = Partial<Problem> & { title: string };

export const EXAMPLES: readonly Example[] = [
  {
    title: "A resonant filter",
    source: "% y[k] = 1.5 y[k-1] - 0.9 y[k-2] + 0.2 (x[k] + x[k-1])\nb = [0.2 0.2];\na = [1 -1.5 0.9];\n",
  },
  {
    title: "Fixed-point formats for a high-pass",
    source: `% A fourth-order Butterworth high-pass at 50 Hz.
fs = 48000;
sos = [0.991485007177975 -1.98297001435595 0.991485007177975 1 -1.987936638808116 0.9879792180147118
       1 -2 1 1 -1.9949605067892113 0.9950032364385927];
`,
    settings: { wordLength: "32" },
  },
  {
    title: "A mass on a spring, in continuous time",
    source: "% From force to position.\nm = 2; c = 4; k = 200;\ns = tf('s');\nG = 1 / (m*s^2 + c*s + k);\n",
  },
  {
    title: "A million samples of ringing",
    source: "r = 0.99999; w = 0.001;\nb = (1 - r) * sin(w);\na = [1, -2*r*cos(w), r^2];\n",
    settings: { horizon: "1000000", wordLength: "48" },
  },
  {
    title: "A motor that never saturates",
    task: "design",
    source: motor,
    settings: { sample: "0.002", delay: "1" },
    limits: {
      controls: [{ name: "voltage", input: "0", max: "12", unit: "V" }],
      disturbances: [{ name: "load", input: "1", max: "0.07", unit: "N m" }],
      measurements: [{ name: "encoder", output: "0", noise: "0.001", unit: "rad" }],
      outputs: [
        { name: "angle", output: "0", max: "0.05", unit: "rad" },
        { name: "current", output: "1", max: "5", unit: "A" },
      ],
    },
  },
  { title: "The pitch axis of the X-29", task: "design", source: x29, settings: { goal: "gain" } },
  {
    title: "What happens between the samples",
    task: "design",
    source: `% An oscillator that turns more than once between two samples
% (Sivashankar and Khargonekar, "Induced norms for sampled-data systems").
A = [-0.2 -4; 4 -0.2];
B = [-1 1; 1 1];
C = [1 0; 1 1];
D = [1 0; 0 0];
Ts = 0; nmeas = 1; ncon = 1;
`,
    settings: { goal: "gain", sample: "2" },
  },
  {
    title: "An invariant polytope",
    task: "design",
    source: `% Two disturbances, one control and three errors.
A = [-1 1; -0.7 0.2];
B = [-1.4 -0.2 0.2; 1.1 0.1 -0.4];
C = [0.1 -1.8; -1.6 0.4; -1.8 1.3];
D = [0 0 0.8; 0 0 -1.2; 0 0 -2.2];
Ts = 1; nmeas = 0; ncon = 1;
`,
    settings: { goal: "state" },
  },
  { title: "The bullwhip effect", task: "supply" },
];

/** A problem that may be edited. It always has a supply chain to start from. */
export function problemFrom({ task = "analysis", source = "", settings, limits = {} }: Partial<Problem>): Problem {
  return { task, source, settings: { ...CHAIN, ...settings }, limits: structuredClone(limits) };
}
