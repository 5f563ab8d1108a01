// A name in FROM: a WITH query, a table or a view.
import type { RangeFunction, RangeTableSample, RangeVar } from "libpg-query";
import type { Relation, Table } from "../../catalog/relation.ts";
import { SqlState } from "../../errors.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { FLOAT4, FLOAT8 } from "../../types/type.ts";
import { namesOf, nodeAs, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import { type Query, type RangeItem, renamed } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { coerceArgument } from "../typing/coerce.ts";
import { itemOver, type Source, sourceOf } from "./item.ts";
import { expandView, pinnedColumns } from "./view.ts";

function scanOf(table: Table, scope: Scope): Query {
  const columns = table.columns.map(({ name, type }) => scope.statement.columns.create(name, type));
  if (table.isEmpty) return { plan: { kind: "values", columns, rows: [] }, columns };
  const positions = columns.map((_, position) => position);
  return { plan: { kind: "scan", table, columns, positions, filter: null, limit: null }, columns };
}

function findRelation(name: RangeVar, scope: Scope): Relation {
  const { schemaname, relname = "", location } = name;
  const { relations } = scope.statement;
  const isDefinedLater = schemaname === undefined && scope.levels().some((level) => level.laterCtes.includes(relname));
  if (!isDefinedLater || relations.find(name)) return relations.get(name);
  throw errorAt(location, SqlState.undefinedTable, `relation "${relname}" does not exist`, {
    detail: `There is a WITH item named "${relname}", but it cannot be referenced from this part of the query.`,
    hint: "Use WITH RECURSIVE, or re-order the WITH items to remove forward references.",
  });
}

type Read = Query & Pick<RangeItem, "relation" | "schema" | "fields" | "primaryKey">;

function read(name: RangeVar, scope: Scope): Read {
  const { schemaname, relname = "", location } = name;
  const cte = scope.levels().find((level) => schemaname === undefined && level.ctes.has(relname));
  if (cte) return required(cte.ctes.get(relname))(scope, location);
  const relation = findRelation(name, scope);
  const { uses, relations } = scope.statement;
  relations.noteRead(relation, location);
  const usesBefore = uses.length;
  const query = relation.kind === "table" ? scanOf(relation, scope) : expandView(relation, scope);
  // A view's levels are not those of the query around it.
  uses.length = usesBefore;
  const present = query.columns.map(({ id, name, type }, position) => ({
    id,
    name,
    type,
    origin: { relation, position },
    hidden: relation.kind === "table" && relation.columns[position].hidden,
    designated: relation.kind === "table" ? relation.timestamp === position : query.columns[position].designated,
  }));
  const source = relations.sourceOf(name);
  const columns = source ? pinnedColumns(source, present, scope) : present;
  const key = relations.primaryKey(relation)?.map((at) => columns.findIndex(({ id }) => id === present[at].id));
  const primaryKey = key?.includes(-1) ? undefined : key;
  return {
    plan: query.plan,
    columns,
    relation,
    schema: source?.foundIn ?? relation.schema,
    fields: columns.filter(({ hidden }) => !hidden),
    primaryKey,
  };
}

export function bindTable(name: RangeVar, scope: Scope): Source {
  const { alias, relname = "" } = name;
  const { plan, columns, ...known } = read(name, scope);
  const traits = { name: alias?.aliasname ?? relname, aliased: alias !== undefined, ...known };
  return sourceOf(itemOver(renamed(columns, alias), traits, scope), () => plan);
}

/** Undefined for an ordinary function. */
export function bindTableFunction(range: RangeFunction, scope: Scope): Source | undefined {
  const { relations } = scope.statement;
  const called = relations.called.get(range);
  if (called === undefined) return undefined;
  relations.noteRead(called.source, undefined);
  const { plan, columns } = scanOf(called.table, scope);
  const flagged = columns.map((column, position) => ({ ...column, hidden: called.table.columns[position].hidden }));
  const shown = called.pinned
    ? pinnedColumns({ name: called.table.name, columns: called.pinned }, flagged, scope)
    : flagged;
  const traits = { name: range.alias?.aliasname ?? called.name, aliased: true };
  return sourceOf(itemOver(renamed(shown, range.alias), traits, scope), () => plan);
}

export function bindSample(
  { relation, method, args = [], repeatable, location }: RangeTableSample,
  scope: Scope,
): Source {
  const name = required(nodeAs(relation, "RangeVar"));
  const source = bindTable(name, scope);
  if (source.item.relation?.kind !== "table") {
    const message = "TABLESAMPLE clause can only be applied to tables and materialized views";
    throw errorAt(name.location, SqlState.featureNotSupported, message);
  }
  const spelled = namesOf(method).join(".");
  if (!/^(pg_catalog\.)?(system|bernoulli)$/.test(spelled)) {
    throw errorAt(location, SqlState.undefinedObject, `tablesample method ${spelled} does not exist`);
  }
  if (args.length !== 1) {
    const message = `tablesample method ${spelled} requires 1 argument, not ${args.length}`;
    throw errorAt(location, SqlState.invalidTablesampleArgument, message);
  }
  const percent = coerceArgument(scope.bind(args[0]), FLOAT4, "TABLESAMPLE", scope);
  const seed = repeatable ? coerceArgument(scope.bind(repeatable), FLOAT8, "REPEATABLE", scope) : null;
  return { ...source, plan: (): LogicalPlan => ({ kind: "sample", input: source.plan(), percent, seed }) };
}
