// Scans need no index, so one is only recorded, for tools to find. A unique one is enforced as a key is,
// and one on vectors lets searches be approximate.

import type { IndexElem, IndexStmt, RangeVar } from "libpg-query";
import { type IndexDescription, type IndexPart, TEMP_SCHEMA } from "../../catalog/description.ts";
import { indexesOf, partNames } from "../../catalog/indexes.ts";
import { kindOf, shownColumns, type Table } from "../../catalog/relation.ts";
import { VECTOR_METHODS } from "../../catalog/vector-indexes.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { KEY_COLUMNS_MAX } from "../../limits.ts";
import { listOf, namesOf, nodeAs, required } from "../../sql/ast.ts";
import { isOrdered, typeName } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import { type Command, checkWritable, located, notice, type StatementContext, utility } from "../command.ts";
import { reserveUnlessTaken } from "../commands/targets.ts";
import { checkOwner } from "../declare/access.ts";
import { editNotes, findTarget, freeName } from "../declare/notes.ts";
import { verifyUnique } from "../declare/verify.ts";
import { bindStored, namedColumnsOf, storeExpression } from "./expressions.ts";
import { declarationsOf } from "./own.ts";
import { checkNotRemote } from "./remote.ts";
import { checkVectorPart, readVectorOptions, vectorIndexNotice } from "./vector-index.ts";

const METHODS = ["btree", "hash", "gist", "gin", "spgist", "brin", ...VECTOR_METHODS];

export interface FoundIndex {
  readonly table: Table;
  readonly index: IndexDescription;
  /** Whether it belongs to a primary key or a unique constraint. */
  readonly isKey: boolean;
}

export async function findIndex(
  { schemaname, relname }: RangeVar,
  context: StatementContext,
): Promise<FoundIndex | undefined> {
  for (const schema of schemaname === undefined ? [TEMP_SCHEMA, ...context.environment.searchPath] : [schemaname]) {
    for (const relation of declarationsOf(schema, context).relations) {
      const index = relation.schema === schema ? indexesOf(relation).find(({ name }) => name === relname) : undefined;
      const table = index && (await context.catalog.findRelation(schema, relation.name));
      if (index && table?.kind === "table") return { table, index, isKey: !relation.indexes?.includes(index) };
    }
  }
  return undefined;
}

export function checkOrdered(type: SqlType): void {
  if (isOrdered(type)) return;
  throw new SqlError(
    SqlState.undefinedObject,
    `data type ${typeName(type)} has no default operator class for access method "btree"`,
    {
      hint: "You must specify an operator class for the index or define a default operator class for the data type.",
    },
  );
}

export function checkKeyWidth(columns: number): void {
  if (columns <= KEY_COLUMNS_MAX) return;
  throw new SqlError(SqlState.tooManyColumns, `cannot use more than ${KEY_COLUMNS_MAX} columns in an index`);
}

function typeOfNamed(name: string | undefined, table: Table): SqlType {
  const found = shownColumns(table).find((column) => column.name === name);
  if (found === undefined) throw new SqlError(SqlState.undefinedColumn, `column "${name}" does not exist`);
  return found.type;
}

async function readPart(
  element: IndexElem,
  method: string,
  table: Table,
  context: StatementContext,
): Promise<IndexPart> {
  const { expr, ordering, nulls_ordering: nulls, opclass } = element;
  const column = element.name ?? namesOf(nodeAs(expr, "ColumnRef")?.fields).at(-1);
  const options = { clause: "index expressions", table: namedColumnsOf(table) } as const;
  const expression = column === undefined ? await storeExpression(required(expr), options, context) : undefined;
  const bound = expression && (await bindStored(expression, options, context));
  const type = bound?.type ?? typeOfNamed(column, table);
  const operatorClass = namesOf(opclass).at(-1);
  if (VECTOR_METHODS.includes(method)) checkVectorPart(method, type, operatorClass, bound);
  if (method === "btree") checkOrdered(type);
  const descending = ordering === "SORTBY_DESC";
  const nullsFirst = nulls === "SORTBY_NULLS_DEFAULT" ? descending : nulls === "SORTBY_NULLS_FIRST";
  return {
    column,
    expression,
    type: expression && type,
    operatorClass,
    descending,
    nullsFirst,
  };
}

async function readIndex(
  statement: IndexStmt,
  table: Table,
  context: StatementContext,
): Promise<Omit<IndexDescription, "name">> {
  const { accessMethod: method = "btree", unique, nulls_not_distinct: nullsNotDistinct, whereClause } = statement;
  if (!METHODS.includes(method))
    throw new SqlError(SqlState.undefinedObject, `access method "${method}" does not exist`);
  if (unique && method !== "btree") {
    throw new SqlError(SqlState.featureNotSupported, `access method "${method}" does not support unique indexes`);
  }
  const over = namedColumnsOf(table);
  const predicate =
    whereClause && (await storeExpression(whereClause, { clause: "index predicates", table: over }, context));
  const parts: IndexPart[] = [];
  for (const element of listOf(statement.indexParams, "IndexElem"))
    parts.push(await readPart(element, method, table, context));
  const included = listOf(statement.indexIncludingParams, "IndexElem").map(({ name = "" }) => name);
  for (const name of included) typeOfNamed(name, table);
  checkKeyWidth(parts.length + included.length);
  const lists = VECTOR_METHODS.includes(method) ? readVectorOptions(statement) : undefined;
  return { method, unique, nullsNotDistinct, parts, included, predicate, lists };
}

export function createIndex(statement: IndexStmt, context: StatementContext): Command {
  return utility("CREATE INDEX", ({ signal }) =>
    located(context, async () => {
      checkWritable("CREATE INDEX", context);
      const table = await findTarget(required(statement.relation), context);
      checkOwner("CREATE INDEX", table, context);
      if (table.kind !== "table" || table.isSequence) {
        throw new SqlError(SqlState.wrongObjectType, `cannot create index on relation "${table.name}"`, {
          detail: `This operation is not supported for ${kindOf(table)}s.`,
        });
      }
      if (statement.unique) checkNotRemote(table, "CREATE UNIQUE INDEX");
      const read = await readIndex(statement, table, context);
      const name = statement.idxname ?? (await freeName(table, partNames(read), "idx", context));
      const checkName = await reserveUnlessTaken({ schema: table.schema, name }, statement.if_not_exists, context);
      if (checkName === undefined) return;
      const index = { name, ...read };
      if (index.unique) await verifyUnique(table, index, context, signal);
      editNotes(table, context, (notes, declarations) => {
        checkName(declarations);
        return { ...notes, indexes: [...(notes.indexes ?? []), index] };
      });
      const role = index.unique ? "enforces uniqueness" : "is recorded";
      const message = VECTOR_METHODS.includes(index.method)
        ? vectorIndexNotice(index, table)
        : `index "${name}" ${role}, but queries do not use it`;
      if (message !== undefined) notice(message, context);
    }),
  );
}
