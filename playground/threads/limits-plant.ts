// The generalized plant of a specification from the form, for simulation.
import { type ExplicitStateSpace, type Limits, minimal, type Plant, type System, toStateSpace } from "peakgain";

export interface LimitsPlant {
  plant: ExplicitStateSpace & Plant;
  /** The operating points of its disturbances w, and of its outputs z. */
  rest: { w: number[]; z: number[] };
}

/**
 * w is the disturbances, the references and the noises, as in a worst case of the library. z is the limited outputs
 * and then every control.
 */
export function limitsPlant(system: System, limits: Limits): LimitsPlant {
  // A transfer matrix repeats the poles that its entries share, and the copies would drift.
  const { A, B, C, D, dt } = "A" in system ? toStateSpace(system) : minimal(system);
  const { controls, measurements, disturbances = [], references = [], outputs = [] } = limits;
  const noisy = measurements.filter(({ noise }) => noise);
  const sources = [...disturbances, ...references, ...noisy];
  const inputs = [...sources, ...controls];

  const driven = (row: number[]): number[] => inputs.map((entry) => ("input" in entry ? row[entry.input] : 0));
  const added = (source: (typeof inputs)[number], reading: { output: number }): number => {
    if ("noise" in source) return Number(source === reading);
    if (!("output" in source) || source.output !== reading.output) return 0;
    return references.some((reference) => reference === source) ? -1 : 1;
  };
  const read = (reading: { output: number }): { c: number[]; d: number[] } => ({
    c: C[reading.output],
    d: driven(D[reading.output]).map((direct, j) => direct + added(inputs[j], reading)),
  });
  const rows = [
    ...outputs.map(read),
    ...controls.map((control) => ({ c: A.map(() => 0), d: inputs.map((entry) => Number(entry === control)) })),
    ...measurements.map(read),
  ];
  const atRest = (entry: object): number => ("operatingPoint" in entry ? Number(entry.operatingPoint) : 0);
  return {
    plant: {
      A,
      B: B.map(driven),
      C: rows.map(({ c }) => c),
      D: rows.map(({ d }) => d),
      dt,
      nmeas: measurements.length,
      ncon: controls.length,
    },
    rest: { w: sources.map(atRest), z: [...outputs, ...controls].map(atRest) },
  };
}
