// The two fields that mark a JSON file as ours. docs/files.md describes the format.
export const FORMAT = "peakgain";
export const VERSION = 1;
