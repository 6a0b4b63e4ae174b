import type { DesignKind } from "./kind.js";

export const fixedStructureDesigns: DesignKind[] = [];
