import type { DesignKind } from "./kind.js";

export const quantizedDesigns: DesignKind[] = [];
