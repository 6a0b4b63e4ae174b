// The flag --plot. What draws, and d3 with it, is loaded only once there is something to draw.
import { basename } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import { PeakgainError } from "../../errors.js";
import { writeOutput } from "../save.js";
import type * as drawing from "./drawing.js";
import type { Panel } from "./picture.js";

export interface PlotFlags {
  plot?: string;
}

export type Drawing = (draw: typeof drawing) => Panel[];

export function plotOption(what: string): Option {
  return new Option("--plot <file.svg>", `save a picture of ${what}`).argParser((file) => {
    if (/\.svg$/i.test(file)) return file;
    throw new InvalidArgumentError("It must name a .svg file.");
  });
}

/** `source` is the file that the picture is about. Returns what to tell the user. */
export async function savePlot({ plot }: PlotFlags, source: string, panels: Drawing): Promise<string[]> {
  if (plot === undefined) return [];
  const draw = await import("./drawing.js");
  try {
    writeOutput(plot, draw.page(source === "-" ? "Standard input" : basename(source), panels(draw)));
  } catch (cause) {
    if (!(cause instanceof PeakgainError)) throw cause;
    throw new PeakgainError(cause.code, `The result holds, but no picture was saved. ${cause.message}`, { cause });
  }
  return [`Saved the picture to ${plot}.`];
}
