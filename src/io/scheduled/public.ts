export { readScheduled, writeScheduled } from "./json.js";
export { type ScheduledCOptions, scheduledToC } from "./to-c.js";
