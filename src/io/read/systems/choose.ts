// Finds the systems in a file, at any depth, and picks the one that is meant.

import { describe, invalid } from "../../../errors.js";
import { FORMAT, requireVersion } from "../../stored-format.js";
import { requireNesting } from "../limits.js";
import { listed, normalized, UNNAMED } from "../names.js";
import { Grid, INDETERMINATE, plain, Struct, shown, Unreadable, type Value } from "../value.js";
import { type Candidate, RANK, refusal } from "./candidate.js";
import { coefficients, READINGS } from "./coefficients.js";
import { isRange } from "./parameters.js";
import { countOf, shapeOf } from "./shapes.js";
import { stateSpaceCandidates } from "./state-space.js";
import { transferCandidates } from "./transfer.js";

/** A struct with its place in the file. */
export interface Scope {
  readonly struct: Struct;
  /** Such as "design.K" or "plants[1]". It is empty for the file's own variables. */
  readonly path: string;
  readonly outer?: Scope;
}

export interface Found extends Candidate {
  readonly scope: Scope;
  /** The name that selects it. */
  readonly name: string;
}

const HOW = "(in code, the option name)";

function joined(path: string, key: string): string {
  return path === "" || path === UNNAMED ? key : `${path}.${key}`;
}

/** An old model object keeps its sample time and delays in a parent object. */
function withParent(struct: Struct): Struct {
  const parent = struct.type === undefined ? undefined : struct.fields.get("lti");
  if (!(parent instanceof Struct)) return struct;
  return new Struct(
    [...struct.fields, ...parent.fields].filter(([key]) => key !== "lti"),
    struct.type,
  );
}

function isStored({ fields }: Struct): boolean {
  if (fields.get("format") !== FORMAT) return false;
  const version = fields.get("version");
  requireVersion(version === undefined ? version : plain(version));
  return true;
}

function candidatesIn(struct: Struct): Candidate[] {
  const states = stateSpaceCandidates(struct);
  const taken = new Set(states.flatMap(({ parts, rank }) => (rank > RANK.incomplete ? parts : [])));
  return [...states, ...transferCandidates(struct, taken)];
}

function search(value: Value, path: string, outer: Scope | undefined, depth: number, found: Found[]): void {
  requireNesting(depth);
  const demoted = outer?.struct.wrapped.has(path) ? RANK.unlikely : RANK.likely;
  if (value instanceof Unreadable && value.isSystem && outer) {
    found.push({ ...refusal(path, value.error), name: path, parts: [], rank: RANK.likely, scope: outer });
  } else if (Array.isArray(value)) {
    const items = value.length === 1 && Array.isArray(value[0]) ? value[0] : value;
    for (const [k, item] of items.entries()) {
      if (typeof item !== "object") continue;
      const stem = path === UNNAMED ? "" : path;
      search(item, items.length === 1 ? path : `${stem}[${k}]`, outer, depth + 1, found);
    }
  } else if (value instanceof Struct && value.type !== INDETERMINATE) {
    const scope = { struct: withParent(value), path: path === UNNAMED ? "" : path, outer };
    const own = candidatesIn(scope.struct);
    const isAlone = own.filter(({ rank }) => rank > RANK.incomplete).length <= 1;
    for (const candidate of own) {
      const name = isAlone && scope.path !== "" ? scope.path : joined(path, candidate.key);
      found.push({ ...candidate, rank: value.type ? candidate.rank : Math.min(candidate.rank, demoted), scope, name });
    }
    const isWhole = (isStored(value) || value.type !== undefined) && own.some(({ rank }) => rank > RANK.incomplete);
    if (!isWhole)
      for (const [key, field] of scope.struct.fields) {
        const holdsRanges = key === "parameters" && [field].flat(2).some(isRange);
        if (!holdsRanges) search(field, joined(path, key), scope, depth + 1, found);
      }
  }
}

/** A bare value goes under a name too. Four or five arrays in a Python tuple are A, B, C, D and dt. */
function asStruct(root: Value): Struct {
  if (root instanceof Struct) return root;
  if (root === null || typeof root === "string" || typeof root === "boolean") {
    throw invalid(`The file holds no system, only ${describe(root)}.`);
  }
  const isMatrix = (item: Value): boolean => item instanceof Grid && item.shape.length === 2;
  if (Array.isArray(root) && [4, 5].includes(root.length) && root.slice(0, 4).every(isMatrix)) {
    return new Struct(root.map((item, k) => [["A", "B", "C", "D", "dt"][k], item]));
  }
  return new Struct([[UNNAMED, root]]);
}

function described({ name, parts, scope }: Found): string {
  return scope.path === "" && parts.length > 1 ? `${name} (${parts.join(", ")})` : name;
}

function best(found: Found[], wantsPlant: boolean): Found | undefined {
  const plants = found.filter(({ isPlant }) => isPlant && wantsPlant);
  const top = found.reduce((most, { rank }) => Math.max(most, rank), RANK.incomplete);
  const rivals = plants.length === 1 ? plants : found.filter(({ rank }) => rank === top);
  // Where nothing can be read, the reason for the last is of more use than a choice.
  if (rivals.every(({ parts }) => parts.length === 0)) return rivals.at(-1);
  if (rivals.length === 1 || top === RANK.incomplete) return rivals[0];
  throw invalid(
    `The file holds ${rivals.length} systems: ${listed(rivals.map(described))}. ` +
      `Choose one with --name ${shown(rivals[0].name)} ${HOW}.`,
  );
}

/** The systems that may be taken without a name. An unlikely one does not hide the arrays of an incomplete one. */
function unasked(all: Found[]): Found[] {
  const [incomplete, unlikely, likely] = [RANK.incomplete, RANK.unlikely, RANK.likely].map((wanted) =>
    all.filter(({ rank }) => rank === wanted),
  );
  if (likely.length > 0) return [...likely, ...unlikely];
  const used = new Set(unlikely.flatMap(({ parts }) => parts));
  const isScalar = ({ key, scope }: Found): boolean => countOf(scope.struct.get(key)) === 1;
  const arrays = incomplete.filter((found) => !used.has(found.key) && !isScalar(found));
  if (arrays.length > 0) return arrays;
  return unlikely.length > 0 ? unlikely : incomplete.filter(({ key }) => key !== "b");
}

/** Any variable, or the nameless numbers, as taps or sections. */
function asCoefficients(root: Struct, name: string, all: Found[]): Found | undefined {
  let scope: Scope = { struct: root, path: "" };
  const keys = root.fields.has(name) ? [name] : name.split(".");
  for (const key of keys.slice(0, -1)) {
    const struct = scope.struct.fields.get(key);
    if (!(struct instanceof Struct)) return undefined;
    scope = { struct, path: joined(scope.path, key), outer: scope };
  }
  const { struct } = scope;
  const last = keys[keys.length - 1];
  const named = [last, normalized(last)].find((key) => struct.fields.has(key));
  const reading = named === undefined && READINGS.includes(name) ? name : undefined;
  const lone = all.length === 1 && all[0].parts.length === 1 ? all[0].key : undefined;
  const key = reading === undefined ? named : struct.fields.has(UNNAMED) ? UNNAMED : lone;
  const value = struct.fields.get(key ?? "");
  if (key === undefined || !(shapeOf(value) || value instanceof Unreadable)) return undefined;
  return { key, name, parts: [key], rank: RANK.likely, scope, fields: () => coefficients(struct, key, reading) };
}

function byName(root: Struct, all: Found[], name: string, wantsPlant: boolean): Found {
  const whole = all.filter(({ rank }) => rank > RANK.incomplete);
  const tests: ((found: Found) => boolean)[] = [
    (found) => found.name === name || joined(found.scope.path, found.key) === name,
    (found) => found.parts.some((part) => joined(found.scope.path, part) === name),
    (found) =>
      found.name.startsWith(`${name}.`) || found.name.startsWith(`${name}[`) || found.name.endsWith(`.${name}`),
  ];
  const matches = tests.map((test) => whole.filter(test)).find(({ length }) => length > 0);
  const inner = all.find(({ scope }) => scope.path === name);
  const chosen = matches ? best(matches, wantsPlant) : (inner ?? asCoefficients(root, name, whole));
  if (chosen) return chosen;
  const choices = whole.length > 0 ? whole.map(described) : [...root.fields.keys()];
  const held = choices.length === 0 || choices[0] === UNNAMED ? "" : ` It holds ${listed(choices)}.`;
  throw invalid(`The file has no system called "${shown(name)}", as --name asks ${HOW}.${held}`);
}

/** With `wantsPlant`, a plant given by its blocks wins over the other systems of the file. */
export function chooseSystem(value: Value, name: string | undefined, wantsPlant: boolean): Found {
  const root = asStruct(value);
  const all: Found[] = [];
  search(root, "", undefined, 0, all);
  const chosen = name === undefined ? best(unasked(all), wantsPlant) : byName(root, all, name, wantsPlant);
  if (chosen) return chosen;
  const keys = [...root.fields.keys()].filter((key) => key !== UNNAMED || root.fields.size > 1);
  throw invalid(
    `The file holds no system${keys.length > 0 ? `, only ${listed(keys)}` : ""}. The names understood are A, B, C, D; ` +
      `num, den; b, a; sos; and zeros, poles, gain. For taps or sections under another name, give --name ${HOW}.`,
  );
}
