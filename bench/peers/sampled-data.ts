// The gains of the five-mass loop of Kim and Hagiwara, beside their gridding and beside fast sampling.
import { sampledDataGain } from "../../src/index.js";
import { griddedEnergyGain } from "../../src/methods/index.js";
import { fiveMasses } from "../../test/support/hybrid.js";
import { peer } from "../python.js";
import { duration, printHeader, printRow, ratio, requireAgreement, time } from "../timing.js";

const PHASES = 200;
const STEPS = 32;
/** The loop's spectral radius is 0.986, so this many periods leave out 1e-6 of the gain. */
const PERIODS = 1000;
const { plant, controller } = fiveMasses();

const gap = ({ lower, upper }: { lower: number; upper: number }): string => (upper - lower).toExponential(1);

printHeader(
  `Five masses: the energy-to-peak gain to 1e-7, beside the paper's gridding at N = ${PHASES}:`,
  ...["Spatial norm", "peakgain", "Gap", "Gridding, ours", "Gridding, numpy", "Gap", "Ratio, ours", "Ratio, numpy"],
);
for (const spatial of ["max", "euclidean"] as const) {
  const bounds = (): ReturnType<typeof sampledDataGain> =>
    sampledDataGain(plant, controller, { norm: "energy-to-peak", spatial });
  const grid = (): ReturnType<typeof griddedEnergyGain> => griddedEnergyGain(plant, controller, PHASES, { spatial });
  const numpy = peer("sampled-data", "gridding", { plant, controller, phases: PHASES, spatial });
  requireAgreement(spatial, bounds().upper, grid().lower, 1e-7);
  requireAgreement(`${spatial}, gridding`, grid().upper, numpy.value, 1e-9);
  const [ours, gridded] = [time(bounds), time(grid)];
  printRow(
    spatial,
    duration(ours),
    gap(bounds()),
    duration(gridded),
    duration(numpy.seconds),
    gap(grid()),
    ratio(gridded / ours),
    ratio(numpy.seconds / ours),
  );
}

printHeader(
  `Five masses: the peak gain to 1e-7, beside fast sampling in numpy at N = ${STEPS}:`,
  "peakgain",
  "Gap",
  "numpy",
  "Too low by",
  "Ratio",
);
const gain = sampledDataGain(plant, controller);
const numpy = peer("sampled-data", "fast_sampled", { plant, controller, steps: STEPS, periods: PERIODS });
requireAgreement("peak", gain.upper, numpy.value, 1e-4);
const ours = time(() => sampledDataGain(plant, controller));
printRow(
  duration(ours),
  gap(gain),
  duration(numpy.seconds),
  gap({ lower: numpy.value, upper: gain.lower }),
  ratio(numpy.seconds / ours),
);
