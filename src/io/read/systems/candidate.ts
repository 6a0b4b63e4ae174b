/** The fields of a system, not yet validated. */
export type Fields = Record<string, unknown>;

/** Of the systems in a file, those of the highest rank compete. The others, and any `onRequest`, must be asked for. */
export const RANK = { incomplete: 0, onRequest: 1, unlikely: 2, likely: 3 };

/** A set of fields that looks like a system. */
export interface Candidate {
  /** The field whose name selects it. */
  readonly key: string;
  /** All the fields that it is made of. */
  readonly parts: readonly string[];
  readonly rank: number;
  /** Whether it says which inputs are controls and which outputs are measured. */
  readonly isPlant?: boolean;
  readonly fields: () => Fields;
}

/** The start of a system that cannot be completed. */
export function refusal(key: string, error: Error): Candidate {
  const fields = (): Fields => {
    throw error;
  };
  return { key, parts: [key], rank: RANK.incomplete, fields };
}
