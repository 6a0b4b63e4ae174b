// The kernels come as two modules, so that a page that only measures does not load those of the designs.
import { decode } from "./decode.js";
import type { Kernels } from "./instance.js";
import { DESIGN_WASM, MEASURE_WASM } from "./wasm.generated.js";

/** The exports of assembly/measure.ts. */
export const MEASURE: Kernels = { binary: () => decode(MEASURE_WASM) };

/** The exports of assembly/design.ts. */
export const DESIGN: Kernels = { binary: () => decode(DESIGN_WASM) };
