import type { DesignKind } from "./kind.js";

export const betweenSamplesDesigns: DesignKind[] = [];
