/** The fields of a system, not yet validated. */
export type Fields = Record<string, unknown>;

/** Of the systems in a file, those of the highest rank compete. The others can only be asked for by name. */
export const RANK = { incomplete: 0, unlikely: 1, likely: 2 };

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
