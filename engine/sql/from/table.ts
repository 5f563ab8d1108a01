// A name in FROM: a WITH query, a table or a view.
import type { RangeTableSample, RangeVar } from "libpg-query";
import type { Relation, Table, View } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { reference } from "../../plan/build.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { FLOAT4, FLOAT8 } from "../../types/type.ts";
import { namesOf, nodeAs, required } from "../ast.ts";
import { errorAt, relocated } from "../error.ts";
import { type Query, renamed } from "../namespace.ts";
import { outputOf, projected } from "../query/nodes.ts";
import { Scope } from "../scope.ts";
import { coerceArgument, coerceStored } from "../typing/coerce.ts";
import { itemOver, type Source, sourceOf } from "./item.ts";

function scanOf(table: Table, scope: Scope): Query {
  const columns = table.columns.map(({ name, type }) => scope.statement.columns.create(name, type));
  const positions = columns.map((_, position) => position);
  return { plan: { kind: "scan", table, columns, positions, filter: null, limit: null }, columns };
}

/** The files under a view may have changed since it was made, so its query is fitted to its columns again. */
function expandView(view: View, scope: Scope): Query {
  const { statement } = scope;
  if (statement.views.includes(view)) {
    throw new SqlError(SqlState.invalidRecursion, `infinite recursion detected in rules for relation "${view.name}"`);
  }
  statement.views.push(view);
  try {
    const { plan, columns } = new Scope(statement).bindQuery(view.query);
    if (columns.length < view.columns.length) {
      throw new SqlError(SqlState.invalidTableDefinition, `view "${view.name}" has lost some of its columns`);
    }
    const fitted = view.columns.map((field, i) =>
      outputOf(coerceStored(reference(columns[i]), field, scope), field.name, scope),
    );
    return projected(plan, fitted);
  } catch (error) {
    // Positions inside the view count in another statement's text.
    throw relocated(error, undefined);
  } finally {
    statement.views.pop();
  }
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

function read(name: RangeVar, scope: Scope): Query & { readonly relation?: Relation } {
  const { schemaname, relname = "", location } = name;
  const cte = scope.levels().find((level) => schemaname === undefined && level.ctes.has(relname));
  if (cte) return required(cte.ctes.get(relname))(scope, location);
  const relation = findRelation(name, scope);
  const { uses } = scope.statement;
  const usesBefore = uses.length;
  const { plan, columns } = relation.kind === "table" ? scanOf(relation, scope) : expandView(relation, scope);
  // A view's levels are not those of the query around it.
  uses.length = usesBefore;
  return {
    plan,
    columns: columns.map((column, position) => ({ ...column, origin: { relation, position } })),
    relation,
  };
}

export function bindTable(name: RangeVar, scope: Scope): Source {
  const { alias, relname = "" } = name;
  const { plan, columns, relation } = read(name, scope);
  const traits = { name: alias?.aliasname ?? relname, aliased: alias !== undefined, relation };
  return sourceOf(itemOver(renamed(columns, alias), traits, scope), () => plan);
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
