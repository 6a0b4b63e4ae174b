// What a user says about a loop in physical units, and what is said back.
import type { System } from "../../model/types.js";
import type { Bounds } from "../bounds.js";

interface Label {
  /** What reports and messages call the signal. */
  name?: string;
  /** Any text. Nothing is converted. */
  unit?: string;
}

interface Span {
  /** The top of the signal's range. */
  max: number;
  /** `-max` by default. */
  min?: number;
  /** 0 by default. The plant is linear around the operating point, where its own signals are zero. */
  operatingPoint?: number;
}

/** An input that the controller drives, and its limits. */
export interface ControlLimit extends Label, Partial<Span> {
  /** An index into the plant's inputs. */
  input: number;
  /** The most that it may change in a second. */
  maxRate?: number;
}

/** A disturbance or a reference: any signal within this range. */
export interface BoundedInput extends Label, Span {
  /** The most that it changes in a second. */
  maxRate?: number;
  /** A stable system with one input and one output, through which the bounded signal acts. */
  filter?: System;
  /** Makes it a further input of the controller, after the measurements. */
  measured?: boolean;
}

/** An output that the controller reads. */
export interface Measurement extends Label {
  /** An index into the plant's outputs. */
  output: number;
  /** The most that a reading is off; 0 by default. */
  noise?: number;
}

/** An output that has to stay within a range. */
export interface OutputLimit extends Label, Span {
  /** An index into the plant's outputs. */
  output: number;
  /** Puts the limit on the output itself, though it has a reference. */
  absolute?: boolean;
}

/** A loop's signals and their limits, in physical units. `input` and `output` count those of the plant from 0. */
export interface Limits {
  /** The controller's outputs, in order. */
  controls: ControlLimit[];
  /** Each acts at an input, which may be a control's, or is added to an output. */
  disturbances?: (BoundedInput & ({ input: number } | { output: number }))[];
  /** Each is subtracted from an output, whose measurements and limits are then those of the error. */
  references?: (BoundedInput & { output: number })[];
  /** The controller's inputs, in order. */
  measurements: Measurement[];
  /** The limits on outputs. */
  outputs?: OutputLimit[];
  /** How far each state may start from the operating point: one number, or one for each state. */
  initialStates?: number | number[];
}

/** A disturbance history in the user's units, with one column for each of `LimitsReport.disturbances`. */
export interface DisturbanceHistory {
  /** `input[k]` holds from `times[k]` on, and the controller's first sample is at time 0. */
  times: number[];
  /** As `[time][disturbance]`. */
  input: number[][];
  /** For a continuous plant: the values at the sampling instants themselves, if the sampler sees them. */
  atSamples?: number[][];
  /** With `initialStates`: the plant's state at time 0. */
  initialState?: number[];
  /** What the signal reaches at the last time. */
  value: number;
}

/** How much one disturbance, reference or noise adds to a signal. */
export interface DisturbanceShare {
  /** The name of the cause. */
  name: string;
  /** The part of the signal's worst excursion that is due to this cause, from 0 to 1. */
  share: number;
}

/** How close one signal gets to its limits. */
export interface SignalReport {
  /** The name from the limits, or one that is made up. */
  name: string;
  /** The unit from the limits, if any. */
  unit: string;
  /** An output, a control, or a control's rate of change. */
  kind: "output" | "control" | "rate";
  /** The signal never goes above this. */
  peak: number;
  /** The signal never goes below this. */
  trough: number;
  /** Its upper limit. */
  max: number;
  /** Its lower limit. */
  min: number;
  /** Its worst excursion from the operating point, over the room that it has on that side. */
  ratio: { lower: number; upper: number };
  /** What each cause adds to that excursion. */
  shares: DisturbanceShare[];
  /** The history that comes closest to the limit, or goes furthest past it. */
  worstCase: DisturbanceHistory;
}

/** The bounds are on the largest ratio of any signal. */
export interface LimitsReport extends Bounds {
  /** `"met"` is `upper <= 1`, and `"exceeded"` is `lower > 1`. */
  verdict: "met" | "exceeded" | "undecided";
  /** The outputs, then the controls, then their rates. */
  signals: SignalReport[];
  /** The names of the disturbances, the references and the noises, in that order. */
  disturbances: string[];
  /** What the guarantee rests on, in sentences. */
  assumptions: string[];
}
