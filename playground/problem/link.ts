// A problem as the fragment of an address, which a browser sends to no server: JSON, deflated with a checksum, in Base64.
import { decode } from "../../src/engine/decode.js";
import { isRecord } from "../../src/options.js";
import { columnsOf, LIST_NAMES, type LimitRows, MAX_ROWS } from "./limits.js";
import { heldIfLong, type Problem, type Source, TASKS } from "./problem.js";
import { type Field, SETTINGS } from "./settings.js";

const VERSION = 1;
const PREFIX = `#v${VERSION}=`;
const MAX_LINK = 64_000;
const MAX_UNPACKED = 1_000_000;

/** The most characters in a field of the form. */
export const MAX_FIELD = 200;

const DAMAGED = "This link is damaged, so nothing was loaded. It may have been cut short when it was copied.";
const OVERSIZED = "This link holds more than the playground ever puts in one, so nothing was loaded.";
const NEWER = "This link is from a newer version of the playground, so nothing was loaded. Open it in that version.";
const TOO_LARGE = "This problem is too large for a link. Send the model as a file instead.";

function toBase64(bytes: Uint8Array): string {
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  return decode(text.replaceAll("-", "+").replaceAll("_", "/"));
}

export async function toFragment(problem: Problem): Promise<string> {
  const { source } = problem;
  if ((typeof source === "string" ? source : source.bytes).length > MAX_UNPACKED) throw new Error(TOO_LARGE);
  const stored = typeof source === "string" ? source : { name: source.name, bytes: toBase64(source.bytes) };
  const json = new Blob([JSON.stringify({ ...problem, source: stored })]);
  const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
  const fragment = PREFIX + toBase64(new Uint8Array(packed));
  if (json.size > MAX_UNPACKED || fragment.length > MAX_LINK) throw new Error(TOO_LARGE);
  return fragment;
}

/** Null as soon as it is too long. */
async function unpack(packed: Uint8Array<ArrayBuffer>): Promise<string | null> {
  const reader = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")).getReader();
  const chunks: BlobPart[] = [];
  for (let size = 0; size <= MAX_UNPACKED; ) {
    const { done, value } = await reader.read();
    if (done) return new Blob(chunks).text();
    chunks.push(value);
    size += value.length;
  }
  await reader.cancel();
  return null;
}

function ensure(condition: boolean): asserts condition {
  if (!condition) throw new Error(DAMAGED);
}

/** Only what the form can show: nothing in a link may act unseen. */
function texts(value: unknown, fields: Readonly<Record<string, Pick<Field, "choices">>>): Record<string, string> {
  ensure(isRecord(value));
  for (const [key, text] of Object.entries(value)) {
    ensure(Object.hasOwn(fields, key) && typeof text === "string" && text.length <= MAX_FIELD);
    const { choices } = fields[key];
    ensure(!choices || Object.hasOwn(choices, text));
  }
  return value as Record<string, string>;
}

function parseRows(value: unknown): LimitRows {
  ensure(isRecord(value));
  const lists = LIST_NAMES.map((list) => {
    const rows = value[list] ?? [];
    ensure(Array.isArray(rows) && rows.length <= MAX_ROWS);
    const fields = Object.fromEntries(columnsOf(list).map((column) => [column, {}]));
    return [list, rows.map((row) => texts(row, fields))];
  });
  return Object.fromEntries(lists);
}

function parseSource(value: unknown): Source {
  if (typeof value === "string") return heldIfLong(value);
  ensure(isRecord(value) && typeof value.name === "string" && typeof value.bytes === "string");
  return { name: value.name.slice(0, MAX_FIELD), bytes: fromBase64(value.bytes) };
}

function parseProblem(value: unknown): Problem {
  ensure(isRecord(value));
  const task = TASKS.find((known) => known === value.task);
  ensure(task !== undefined);
  return {
    task,
    source: parseSource(value.source),
    settings: texts(value.settings, SETTINGS),
    limits: parseRows(value.limits),
  };
}

/** Throws an error with a message for the user. */
export async function fromFragment(fragment: string): Promise<Problem> {
  if (Number(/^#v(\d+)=/.exec(fragment)?.[1]) > VERSION) throw new Error(NEWER);
  ensure(fragment.startsWith(PREFIX));
  try {
    const json = fragment.length > MAX_LINK ? null : await unpack(fromBase64(fragment.slice(PREFIX.length)));
    if (json !== null) return parseProblem(JSON.parse(json));
  } catch (cause) {
    throw new Error(DAMAGED, { cause });
  }
  throw new Error(OVERSIZED);
}
