// What the designs need to know of a model beside its numbers.
import type { Plant } from "peakgain";
import { PeakgainError } from "peakgain/worker";
import type { Model } from "../../problem/model.js";
import { numbers, SETTINGS, type Settings } from "../../problem/settings.js";

const SAMPLE = `"${SETTINGS.sample.label}"`;

export function plantOf({ system, nmeas, ncon }: Model): Plant {
  if (nmeas !== undefined && ncon !== undefined) return system as Plant;
  throw new PeakgainError(
    "invalid-input",
    "This goal needs a plant: say how many of the last outputs are measured (--nmeas), and how many of the last inputs are controls (--ncon).",
  );
}

/** The controller's sample time for a continuous model, and nothing for a discrete one. */
export function sampleTimeOf({ dt }: Model, settings: Settings): number | undefined {
  const { sample } = numbers(settings, "sample");
  if (dt === 0) return sample;
  if (sample === undefined || sample === dt) return undefined;
  throw new PeakgainError(
    "invalid-input",
    `The model is discrete, with a sample time of ${dt} s. Leave ${SAMPLE} blank.`,
  );
}

export function requiredSampleTimeOf(model: Model, settings: Settings): number | undefined {
  const sample = sampleTimeOf(model, settings);
  if (model.dt > 0 || sample !== undefined) return sample;
  throw new PeakgainError(
    "invalid-input",
    `The model is continuous, so give the controller's sample time under ${SAMPLE}.`,
  );
}
