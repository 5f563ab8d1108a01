// The options of CREATE TABLE … WITH, and of ALTER TABLE … SET and RESET. QuestDB's clauses arrive as these too.
import type { DefElem, Node, PartitionSpec } from "libpg-query";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import type { WrittenCodec } from "../../formats/compress.ts";
import { listOf, namesOf } from "../../sql/ast.ts";
import { type LayoutColumn, positionOf, type TableLayout, type TimeUnit } from "../../storage/tables/layout.ts";
import { spanOf } from "../../types/datetime/interval.ts";
import { isOrdered, parseValue, typeName } from "../../types/registry.ts";
import { quoteIdentifier, splitNameList } from "../../types/string/identifier.ts";
import type { Interval } from "../../types/value.ts";
import { optionSwitch, optionText } from "../commands/options.ts";

/** They tune Postgres's heap, change no answer, and come in dumps. */
const HEAP_OPTIONS = /^(fillfactor|parallel_workers|toast_tuple_target|oids|(log_)?(auto)?vacuum_\w+)$/;

const TIME_UNITS: readonly TimeUnit[] = ["hour", "day", "week", "month", "year"];

/** Equal values of these types have one text form, which names their partition. */
const PARTITION_TYPES = /^(bool|int[248]|text|varchar|date|uuid)$/;

const CODECS: Readonly<Record<string, WrittenCodec>> = {
  none: "none",
  uncompressed: "none",
  snappy: "snappy",
  gzip: "gzip",
  zstd: "zstd",
  lz4: "lz4_raw",
  lz4_raw: "lz4_raw",
};

interface Option {
  /** It decides how the rows lie in files, so only CREATE TABLE sets it. */
  readonly fixed?: boolean;
  /** Without a text, it is reset. */
  set(layout: TableLayout, text: string | undefined): Partial<TableLayout>;
  /** A text that `set` takes, unless the option is not set. */
  show(layout: TableLayout): string | undefined;
}

function invalid(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.invalidTableDefinition, message, { hint });
}

function columnsIn(list: string, { columns }: TableLayout): LayoutColumn[] {
  return splitNameList(list).map((name, at, names) => {
    const column = columns.find((each) => each.name === name);
    if (column === undefined) throw new SqlError(SqlState.undefinedColumn, `column "${name}" does not exist`);
    if (names.indexOf(name) === at) return column;
    throw new SqlError(SqlState.duplicateColumn, `column "${name}" specified more than once`);
  });
}

function spell(ids: readonly number[], layout: TableLayout): string {
  return ids.map((id) => quoteIdentifier(layout.columns[positionOf(layout, id)].name)).join(", ");
}

function readTimestamp(text: string, layout: TableLayout): number {
  const [{ id, name, type }, other] = columnsIn(text, layout);
  if (other) throw invalid("a table has only one designated timestamp");
  if (type.name === "timestamp" || type.name === "timestamptz") return id;
  const message = `designated timestamp "${name}" must be a timestamp, not type ${typeName(type)}`;
  throw new SqlError(SqlState.datatypeMismatch, message);
}

/** A column that is named like a unit goes in brackets. */
function readPartitioning(text: string, layout: TableLayout): TableLayout["partitionBy"] {
  const word = text.toLowerCase();
  if (word === "none") return undefined;
  const unit = TIME_UNITS.find((each) => each === word);
  if (unit !== undefined) {
    if (layout.timestamp !== undefined) return { unit };
    throw invalid("partitioning by time needs a designated timestamp", "Add TIMESTAMP(column) before PARTITION BY.");
  }
  const [{ id, type }, other] = columnsIn(text.replace(/^\((.*)\)$/s, "$1"), layout);
  if (other) throw notSupported("partitioning by more than one column");
  if (PARTITION_TYPES.test(type.name)) return { column: id };
  throw notSupported(`partitioning by a column of type ${typeName(type)}`);
}

function readDedupKeys(text: string, layout: TableLayout): number[] {
  const columns = columnsIn(text, layout);
  const unfit = columns.find(({ type }) => type.name === "array" || !isOrdered(type));
  if (unfit) throw invalid(`deduplication key "${unfit.name}" cannot be of type ${typeName(unfit.type)}`);
  if (columns.some(({ id }) => id === layout.timestamp)) return columns.map(({ id }) => id);
  throw invalid("deduplication keys must include the designated timestamp");
}

export function readCodec(text: string): WrittenCodec {
  if (Object.hasOwn(CODECS, text.toLowerCase())) return CODECS[text.toLowerCase()];
  throw new SqlError(SqlState.invalidParameterValue, `compression "${text}" not recognized`, {
    hint: "The codecs are snappy, gzip, zstd, lz4 and none.",
  });
}

function readAge(text: string): number {
  const age = Number(spanOf(parseValue(text, { name: "interval" }, DEFAULT_ENVIRONMENT) as Interval));
  if (age >= 0 && Number.isSafeInteger(age)) return age;
  throw new SqlError(SqlState.invalidParameterValue, `value ${text} out of bounds for option "parquet_after"`);
}

function parquet(change: (text: string | undefined) => TableLayout["parquet"]): Option["set"] {
  return (layout, text) => ({ parquet: { ...layout.parquet, ...change(text) } });
}

function ifGiven<T, Result>(given: T | undefined, convert: (given: T) => Result): Result | undefined {
  return given === undefined ? undefined : convert(given);
}

/** Each may rely on those before it. */
const OPTIONS: Readonly<Record<string, Option>> = {
  timestamp: {
    fixed: true,
    set: (layout, text) => ({ timestamp: ifGiven(text, (name) => readTimestamp(name, layout)) }),
    show: (layout) => ifGiven(layout.timestamp, (id) => spell([id], layout)),
  },
  partition_by: {
    fixed: true,
    set: (layout, text) => ({ partitionBy: ifGiven(text, (key) => readPartitioning(key, layout)) }),
    show: (layout) => ifGiven(layout.partitionBy, (by) => ("unit" in by ? by.unit : `(${spell([by.column], layout)})`)),
  },
  dedup_upsert_keys: {
    set: (layout, text) => ({ dedup: ifGiven(text, (list) => readDedupKeys(list, layout)) }),
    show: (layout) => ifGiven(layout.dedup, (ids) => spell(ids, layout)),
  },
  parquet_compression: {
    set: parquet((text) => ({ codec: ifGiven(text, readCodec) })),
    show: (layout) => layout.parquet?.codec,
  },
  parquet_after: {
    set: parquet((text) => ({ afterMicroseconds: ifGiven(text, readAge) })),
    show: (layout) => ifGiven(layout.parquet?.afterMicroseconds, (age) => `${age / 3600e6} hours`),
  },
  parquet_mount: {
    set: parquet((text) => ({ place: ifGiven(text, (name) => `mount:${name}` as const) })),
    show: (layout) => layout.parquet?.place?.slice("mount:".length),
  },
};

/** The grammar takes a bare word for the name of a type. */
function textOf(option: DefElem): string {
  const { arg } = option;
  return arg && "TypeName" in arg
    ? namesOf(arg.TypeName.names).slice(-1).map(quoteIdentifier).join()
    : optionText(option);
}

/** Every table has a log, so `wal` changes nothing. */
function checkNames(options: readonly DefElem[], action: OptionAction): void {
  for (const option of options) {
    const { defname: name = "" } = option;
    if (
      options.some((other) => other !== option && other.defname === name && other.defnamespace === option.defnamespace)
    ) {
      throw new SqlError(SqlState.invalidParameterValue, `parameter "${name}" specified more than once`);
    }
    if (Object.hasOwn(OPTIONS, name)) {
      if (OPTIONS[name].fixed && action !== "create") throw notSupported(`changing the parameter "${name}" of a table`);
    } else if (name === "wal" && action !== "reset") {
      const hasDedup = options.some(({ defname }) => defname === "dedup_upsert_keys");
      if (!optionSwitch(option) && hasDedup) throw invalid("deduplication cannot be combined with BYPASS WAL");
    } else if (!HEAP_OPTIONS.test(name) && action !== "reset") {
      throw new SqlError(SqlState.invalidParameterValue, `unrecognized parameter "${name}"`);
    }
  }
}

type OptionAction = "create" | "set" | "reset";

export function withOptions(layout: TableLayout, options: readonly DefElem[], action: OptionAction): TableLayout {
  checkNames(options, action);
  let changed = layout;
  for (const [name, { set }] of Object.entries(OPTIONS)) {
    const given = options.find(({ defname }) => defname === name);
    if (given) changed = { ...changed, ...set(changed, action === "reset" ? undefined : textOf(given)) };
  }
  return changed;
}

/** `PARTITION BY LIST (column)` is partitioning by value, for which no partition has to be declared. */
export function partitionOption({ strategy, partParams }: PartitionSpec): Node {
  const [{ name }, other] = listOf(partParams, "PartitionElem");
  if (strategy !== "PARTITION_STRATEGY_LIST" || name === undefined || other) {
    throw notSupported("declarative table partitioning");
  }
  return { DefElem: { defname: "partition_by", arg: { String: { sval: `(${quoteIdentifier(name)})` } } } };
}

/** As `pg_class.reloptions` has them, from which a dump makes the table again. */
export function shownOptions(layout: TableLayout): string[] {
  return Object.entries(OPTIONS).flatMap(
    ([name, { show }]) => ifGiven(show(layout), (text) => `${name}=${text}`) ?? [],
  );
}
