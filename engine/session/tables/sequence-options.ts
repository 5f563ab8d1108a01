import type { DefElem } from "libpg-query";
import type { SequenceDescription } from "../../catalog/description.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { errorAt } from "../../sql/error.ts";
import { parseValue, typeName } from "../../types/registry.ts";
import { INT8, type SqlType } from "../../types/type.ts";
import { optionSwitch, optionText } from "../commands/options.ts";

export type SequenceOptions = ReadonlyMap<string | undefined, DefElem>;

const BITS = { int2: 16n, int4: 32n, int8: 64n };

function invalid(message: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message);
}

export function sequenceOptions(list: readonly DefElem[]): SequenceOptions {
  const repeated = list.find(({ defname }, at) => list.findIndex((other) => other.defname === defname) < at);
  if (repeated) throw errorAt(repeated.location, SqlState.syntaxError, "conflicting or redundant options");
  return new Map(list.map((option) => [option.defname, option]));
}

export function sequenceType({ name }: SqlType, what: "sequence" | "identity column"): SequenceDescription["type"] {
  if (name === "int2" || name === "int4" || name === "int8") return name;
  throw invalid(`${what} type must be smallint, integer, or bigint`);
}

export function numberIn(option: DefElem | undefined): bigint | undefined {
  return option?.arg && (parseValue(optionText(option), INT8, DEFAULT_ENVIRONMENT) as bigint);
}

function rangeOf(type: SequenceDescription["type"]): [bigint, bigint] {
  const limit = 1n << (BITS[type] - 1n);
  return [-limit, limit - 1n];
}

export function checkWithin(
  label: string,
  value: bigint,
  { min, max }: Pick<SequenceDescription, "min" | "max">,
): void {
  if (value < BigInt(min)) throw invalid(`${label} value (${value}) cannot be less than MINVALUE (${min})`);
  if (value > BigInt(max)) throw invalid(`${label} value (${value}) cannot be greater than MAXVALUE (${max})`);
}

/** A bound that was at the end of the old type's range moves to that of the new. */
function boundFor(
  end: 0 | 1,
  options: SequenceOptions,
  type: SequenceDescription["type"],
  usual: bigint,
  old: SequenceDescription | undefined,
): bigint {
  const name = end === 0 ? "minvalue" : "maxvalue";
  const [least, most] = rangeOf(type);
  const before = old && BigInt(end === 0 ? old.min : old.max);
  const kept = old && before === rangeOf(old.type)[end] ? rangeOf(type)[end] : before;
  const bound = options.has(name) ? (numberIn(options.get(name)) ?? usual) : (kept ?? usual);
  if (bound >= least && bound <= most) return bound;
  throw invalid(`${name.toUpperCase()} (${bound}) is out of range for sequence data type ${typeName({ name: type })}`);
}

/** What the options make of `old`, or of nothing. */
export function describeSequence(
  options: SequenceOptions,
  type: SequenceDescription["type"],
  old?: SequenceDescription,
): SequenceDescription {
  const increment = numberIn(options.get("increment")) ?? BigInt(old?.increment ?? 1);
  if (increment === 0n) throw invalid("INCREMENT must not be zero");
  const max = boundFor(1, options, type, increment > 0n ? rangeOf(type)[1] : -1n, old);
  const min = boundFor(0, options, type, increment > 0n ? 1n : rangeOf(type)[0], old);
  if (min >= max) throw invalid(`MINVALUE (${min}) must be less than MAXVALUE (${max})`);
  const start = numberIn(options.get("start")) ?? BigInt(old?.start ?? (increment > 0n ? min : max));
  const bounds = { min: String(min), max: String(max) };
  checkWithin("START", start, bounds);
  const cache = numberIn(options.get("cache")) ?? BigInt(old?.cache ?? 1);
  if (cache <= 0n) throw invalid(`CACHE (${cache}) must be greater than zero`);
  const cycle = options.get("cycle");
  return {
    type,
    start: String(start),
    increment: String(increment),
    ...bounds,
    cache: String(cache),
    cycle: cycle ? optionSwitch(cycle) : old?.cycle,
    ownedBy: old?.ownedBy,
  };
}
