// Functions in FROM that stand for a table. Their columns depend on their arguments, so those must be constants.

import type { FuncCall, RangeFunction } from "libpg-query";
import { stemOf } from "../../catalog/layout.ts";
import type { Relation, Table, TableHistory } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import type { AsOf } from "../../formats/table-format.ts";
import { lastPart } from "../../storage/object-store.ts";
import { parseValue } from "../../types/registry.ts";
import { splitQualifiedName } from "../../types/string/identifier.ts";
import { type Field, INT8, TIMESTAMPTZ } from "../../types/type.ts";
import { itemsOf, namesOf, nodeAs } from "../ast.ts";
import type { BindContext } from "../context.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import { findRelation } from "../search-path.ts";
import { FILE_READERS } from "./file-readers.ts";
import { constantText, filesRequest } from "./read-files.ts";

export interface CalledTable {
  readonly name: string;
  readonly table: Table;
  /** What the user needs the right to read. */
  readonly source: Relation;
  /** The columns that it had when the view that calls it was made. */
  readonly pinned?: readonly Field[];
}

/** Each argument's text, by the name of its parameter. */
type Arguments = Readonly<Record<string, string | undefined>>;

interface TableFunction {
  /** The first is required. */
  readonly parameters: readonly string[];
  open(args: Arguments, context: BindContext): Promise<Omit<CalledTable, "name">>;
}

/** `events`, `lake.events`, or the folder's path `lake/events`. The search path has no say, so a view means one table. */
async function withHistory(text: string, { catalog }: BindContext): Promise<Table & { history: TableHistory }> {
  const path = text.replace(/^\.\/|(\.lance)?\/?$/g, "");
  const cut = path.indexOf(path.includes("/") ? "/" : ".");
  const qualified = async (): Promise<Relation | undefined> =>
    cut < 0 ? undefined : catalog.findRelation(path.slice(0, cut), path.slice(cut + 1).replaceAll("/", "."));
  const relation = (await catalog.findRelation("public", path)) ?? (await qualified());
  if (relation === undefined) throw new SqlError(SqlState.undefinedTable, `relation "${text}" does not exist`);
  if (relation.kind === "table" && relation.history) return relation as Table & { history: TableHistory };
  if (relation.kind === "table" && relation.remote) throw notSupported("reading the snapshots of a cloud table");
  throw new SqlError(SqlState.wrongObjectType, `"${text}" is not a table with snapshots`);
}

function asOfIn(args: Arguments, { environment }: BindContext): AsOf | undefined {
  const [id, time, ref] = [args.snapshot_id ?? args.version, args.as_of, args.ref ?? args.tag];
  if ([id, time, ref].filter((given) => given !== undefined).length > 1) {
    const names = (args.version ?? args.tag) === undefined ? "snapshot_id, as_of and ref" : "version, as_of and tag";
    throw new SqlError(SqlState.invalidParameterValue, `only one of ${names} may be given`);
  }
  if (id !== undefined) return { id: parseValue(id, INT8, environment) as bigint };
  if (time !== undefined) return { time: parseValue(time, TIMESTAMPTZ, environment) as bigint };
  return ref === undefined ? undefined : { ref };
}

async function partitionsOf({ table: text = "" }: Arguments, context: BindContext): Promise<Omit<CalledTable, "name">> {
  const [relname, schemaname] = splitQualifiedName(text).reverse();
  const source = await findRelation({ schemaname, relname }, context);
  if (source === undefined) throw new SqlError(SqlState.undefinedTable, `relation "${text}" does not exist`);
  if (source.kind === "table" && source.remote) throw notSupported("listing the partitions of a cloud table");
  const table = await context.catalog.partitionsOf?.(source);
  if (table !== undefined) return { source, table };
  throw new SqlError(SqlState.wrongObjectType, `"${source.name}" is not a table with partitions`);
}

async function snapshotOf(args: Arguments, context: BindContext): Promise<Omit<CalledTable, "name">> {
  const [source, asOf] = [await withHistory(args.table ?? "", context), asOfIn(args, context)];
  return { source, table: asOf ? await source.history.at(asOf) : source };
}

async function historyOf(args: Arguments, context: BindContext): Promise<Omit<CalledTable, "name">> {
  const source = await withHistory(args.table ?? "", context);
  return { source, table: await source.history.list() };
}

const TABLE_FUNCTIONS = new Map<string, TableFunction>([
  ["table_partitions", { parameters: ["table"], open: partitionsOf }],
  ["iceberg_scan", { parameters: ["table", "snapshot_id", "as_of", "ref"], open: snapshotOf }],
  ["iceberg_snapshots", { parameters: ["table"], open: historyOf }],
  ["lance_scan", { parameters: ["table", "version", "as_of", "tag"], open: snapshotOf }],
  ["lance_versions", { parameters: ["table"], open: historyOf }],
]);

function argumentsOf({ args = [], location }: FuncCall, name: string, { parameters }: TableFunction): Arguments {
  const given = new Map<string, string>();
  const mismatch = (): SqlError =>
    errorAt(location, SqlState.undefinedFunction, `function ${name} does not take these arguments`, {
      hint: `Its parameters are: ${parameters.join(", ")}.`,
    });
  for (const [at, node] of args.entries()) {
    const named = nodeAs(node, "NamedArgExpr");
    const parameter = named?.name ?? parameters[at];
    if (!parameters.includes(parameter) || given.has(parameter)) throw mismatch();
    given.set(parameter, constantText(named?.arg ?? node, name));
  }
  if (!given.has(parameters[0])) throw mismatch();
  return Object.fromEntries(given);
}

/** Where the call stands in its text. */
export function callLocation({ functions = [] }: RangeFunction): number {
  return nodeAs(itemsOf(functions[0])[0], "FuncCall")?.location ?? -1;
}

/** Undefined if `range` calls an ordinary function. A lasting view calls it `asOwner`. */
export async function callTableFunction(
  range: RangeFunction,
  context: BindContext,
  asOwner = false,
): Promise<CalledTable | undefined> {
  const { functions = [], ordinality, coldeflist } = range;
  const call = nodeAs(itemsOf(functions[0])[0], "FuncCall");
  const name = namesOf(call?.funcname).join(".");
  const found = TABLE_FUNCTIONS.get(name);
  if (call === undefined || (found === undefined && !FILE_READERS.has(name))) return undefined;
  if (functions.length > 1 || ordinality || coldeflist) {
    throw notSupportedAt(call.location, `${name} with ROWS FROM, WITH ORDINALITY or a column definition list`);
  }
  if (found) return { name, ...(await found.open(argumentsOf(call, name, found), context)) };
  const table = await context.openFiles?.(filesRequest(call, name), asOwner);
  if (table === undefined) throw notSupportedAt(call.location, `${name} here`);
  // As in DuckDB, a single file lends the table its name.
  const isOneFile = name === "read_files" && !/[*?,]/.test(table.name);
  return { name: isOneFile ? stemOf(lastPart(table.name)) : name, table, source: table };
}
