// The controller in each export format.
import type { ExplicitStateSpace } from "peakgain";
import { toC, writeSystem } from "peakgain/worker";
import { messageOf, note } from "../../view/dom.js";
import { about } from "../../view/numbers.js";
import { type Download, downloads } from "../downloads.js";
import type { Sheet } from "../sheet.js";

interface Delivery {
  controller: ExplicitStateSpace;
  /** Sentences on how it is connected. */
  wiring: string;
  /** A sentence on what is proved for it. */
  guarantee: string;
  /** The same sentence for another controller. It throws if that loop is not stable. */
  recheck(controller: ExplicitStateSpace): Promise<string>;
}

const FORMATS = { json: "JSON", mat: "MAT file", m: "MATLAB script", py: "Python" };

/** Rounding changes the loop, so it is proved again. */
async function inFloat({ controller, wiring, recheck }: Delivery): ReturnType<Download["make"]> {
  const [A, B, C, D] = [controller.A, controller.B, controller.C, controller.D].map((rows) =>
    rows.map((row) => row.map(Math.fround)),
  );
  const rounded = { A, B, C, D, dt: controller.dt };
  const found = await recheck(rounded).catch((cause: unknown) => {
    throw new Error(`Nothing was saved, as the check with the coefficients in float failed. ${messageOf(cause)}`, {
      cause,
    });
  });
  const remark = `Checked again with the coefficients in float. ${found} The rounding of the float arithmetic is not covered.`;
  return { content: await toC(rounded, { prefix: "K", precision: "float", comment: `${wiring} ${remark}` }), remark };
}

export function showController(sheet: Sheet, delivery: Delivery): void {
  const { controller, wiring, guarantee } = delivery;
  const comment = `${wiring} ${guarantee}`;
  const files = (Object.keys(FORMATS) as (keyof typeof FORMATS)[]).map((format) => ({
    label: FORMATS[format],
    file: `K.${format}`,
    make: async () => ({ content: await writeSystem(controller, { format, comment }) }),
  }));
  sheet.card(
    "Controller",
    note(`Order ${controller.A.length}, sample time ${about(controller.dt)} s. ${wiring}`),
    downloads([
      ...files,
      { label: "C", file: "K.c", make: async () => ({ content: await toC(controller, { prefix: "K", comment }) }) },
      { label: "C in float", file: "K.c", make: () => inFloat(delivery) },
    ]),
  );
}
