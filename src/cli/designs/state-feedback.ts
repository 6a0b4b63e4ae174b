import type { DesignKind } from "./kind.js";

export const stateFeedbackDesigns: DesignKind[] = [];
