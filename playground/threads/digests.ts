// Work whose results, as the library gives them, can be millions of small arrays. Merely receiving those would stall
// the page, so these functions run beside the library and hand back typed arrays or a few rows.
import { loopTraces } from "./loop-traces.js";
import { readPacked } from "./packed-system.js";
import { rangeTable } from "./range-table.js";
import { worstCaseTraces } from "./worst-case-traces.js";

export const DIGESTS = { loopTraces, rangeTable, readPacked, worstCaseTraces };
