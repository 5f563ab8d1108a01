// A table is made bare, and then given its defaults and constraints as ALTER TABLE would give them.
import type {
  Constraint,
  CreateStmt,
  CreateTableAsStmt,
  DefElem,
  IntoClause,
  Node,
  OnCommitAction,
  RangeVar,
  SelectStmt,
} from "libpg-query";
import type { TableBody } from "../../catalog/declarations/declarations.ts";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import { shownColumns, type Table } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { fingerprint, listOf, namesOf, required } from "../../sql/ast.ts";
import { errorAt, relocated } from "../../sql/error.ts";
import { bindQuery } from "../../sql/index.ts";
import { newId, type TableLayout } from "../../storage/tables/layout.ts";
import type { Field } from "../../types/type.ts";
import { type Command, checkWritable, located, type StatementContext, utility } from "../command.ts";
import { optionSwitch } from "../commands/options.ts";
import { bindSource } from "../commands/prepare.ts";
import { type RunnableQuery, sendNotices } from "../commands/query.ts";
import { type Claim, claimName, renamed } from "../commands/targets.ts";
import { checkAllowed } from "../declare/access.ts";
import { addConstraints } from "../declare/add-constraint.ts";
import { fillTable } from "../write/fill.ts";
import { addFilling, type ColumnDefinition, checkTableColumns, readColumn } from "./columns.ts";
import { copyRules, findModel, type Model } from "./like.ts";
import { partitionOption, withOptions } from "./options.ts";
import { accessOf, currentTable, ownTable } from "./own.ts";
import { CLOUD_OPTION, checkAppendable, definitionOf } from "./remote.ts";

interface Storage {
  readonly target: RangeVar | undefined;
  readonly options: Node[] | undefined;
  readonly onCommit: OnCommitAction | undefined;
  readonly accessMethod: string | undefined;
  readonly tablespace: string | undefined;
}

interface Elements {
  readonly columns: ColumnDefinition[];
  readonly constraints: Constraint[];
  readonly models: Model[];
}

const ON_COMMIT: Partial<Record<OnCommitAction, TableBody["onCommit"]>> = {
  ONCOMMIT_DROP: "drop",
  ONCOMMIT_DELETE_ROWS: "delete",
};

function checkStorage(
  { schema }: Claim,
  { onCommit = "ONCOMMIT_NOOP", accessMethod = "heap", tablespace = "pg_default" }: Storage,
): void {
  if (onCommit !== "ONCOMMIT_NOOP" && schema !== TEMP_SCHEMA) {
    throw new SqlError(SqlState.invalidTableDefinition, "ON COMMIT can only be used on temporary tables");
  }
  if (accessMethod !== "heap")
    throw new SqlError(SqlState.undefinedObject, `access method "${accessMethod}" does not exist`);
  if (tablespace !== "pg_default")
    throw new SqlError(SqlState.undefinedObject, `tablespace "${tablespace}" does not exist`);
}

/** With a cloud tier, a lasting table goes there unless it says otherwise. */
function goesToCloud(schema: string, options: readonly DefElem[], { transactions }: StatementContext): boolean {
  const option = options.findLast(({ defname }) => defname === CLOUD_OPTION);
  const canGo = transactions.remote !== undefined && schema !== TEMP_SCHEMA;
  if (option === undefined) return canGo;
  const isWanted = optionSwitch(option);
  if (!isWanted || canGo) return isWanted;
  const message = "only a lasting table on a server that was started with --cloud can be a cloud table";
  throw new SqlError(SqlState.objectNotInPrerequisiteState, message);
}

function addTable(claim: Claim, fields: readonly Field[], storage: Storage, context: StatementContext): Table {
  const { schema, name } = claim;
  checkStorage(claim, storage);
  checkTableColumns(fields);
  const columns = fields.map((field, at) => ({ id: at + 1, name: field.name, type: field.type }));
  const bare: TableLayout = { id: newId(), schema, name, revision: 0, columns, keys: [] };
  const options = listOf(storage.options, "DefElem");
  const ofLayout = options.filter(({ defname }) => defname !== CLOUD_OPTION);
  const layout = withOptions(bare, ofLayout, "create");
  accessOf(schema, context).define(layout);
  const columnNotes = columns.filter(({ id }) => id === layout.timestamp).map(({ name }) => ({ name, notNull: true }));
  const table = {
    id: bare.id,
    lastColumnId: columns.length,
    onCommit: storage.onCommit && ON_COMMIT[storage.onCommit],
    isRemote: goesToCloud(schema, options, context) || undefined,
  };
  claim.declare({ table, columnNotes, unlogged: storage.target?.relpersistence === "u" || undefined });
  return currentTable(claim, context);
}

async function readElements(nodes: readonly Node[], table: string, context: StatementContext): Promise<Elements> {
  const elements: Elements = { columns: [], constraints: [], models: [] };
  for (const node of nodes) {
    if ("Constraint" in node) elements.constraints.push(node.Constraint);
    if ("ColumnDef" in node) {
      const column = await readColumn(node.ColumnDef, table, context);
      elements.columns.push(column);
      elements.constraints.push(...column.constraints);
    }
    if ("TableLikeClause" in node) {
      const model = await findModel(node.TableLikeClause, context);
      elements.models.push(model);
      elements.columns.push(...shownColumns(model.relation).map(({ name, type }) => ({ name, type, constraints: [] })));
    }
  }
  return elements;
}

/** Of keys that are alike only the first is made, and the primary key counts as first. */
function distinctKeys({ columns, constraints }: Elements, table: string): Constraint[] {
  const [primary, second] = constraints.filter(({ contype }) => contype === "CONSTR_PRIMARY");
  if (second) {
    throw errorAt(
      second.location,
      SqlState.invalidTableDefinition,
      `multiple primary keys for table "${table}" are not allowed`,
    );
  }
  const keys = [...(primary ? [primary] : []), ...constraints.filter(({ contype }) => contype === "CONSTR_UNIQUE")];
  for (const { keys: names, location } of keys) {
    const missing = namesOf(names).find((name) => !columns.some((column) => column.name === name));
    if (missing) throw errorAt(location, SqlState.undefinedColumn, `column "${missing}" named in key does not exist`);
  }
  const shapeOf = (key: Constraint): string =>
    fingerprint({
      Constraint: { keys: key.keys, including: key.including, nulls_not_distinct: key.nulls_not_distinct },
    });
  return constraints.flatMap((constraint) => {
    if (!keys.includes(constraint)) return [constraint];
    const alike = keys.filter((other) => shapeOf(other) === shapeOf(constraint));
    return alike[0] === constraint ? [{ ...constraint, conname: alike.find(({ conname }) => conname)?.conname }] : [];
  });
}

export function createTable(statement: CreateStmt, context: StatementContext): Command {
  const { relation: target, partspec, oncommit: onCommit, accessMethod, tablespacename: tablespace } = statement;
  return utility("CREATE TABLE", ({ signal }) =>
    located(context, async () => {
      checkWritable("CREATE TABLE", context);
      const claim = await claimName(required(target), "CREATE TABLE", statement.if_not_exists, context).catch(
        (error: unknown) => {
          const isAboutSchema =
            error instanceof SqlError &&
            error.code !== SqlState.duplicateTable &&
            error.code !== SqlState.readOnlySqlTransaction;
          throw isAboutSchema ? relocated(error, target?.location) : error;
        },
      );
      if (claim === undefined) return;
      if (statement.partbound) throw notSupported("declarative table partitioning");
      const options = [...(statement.options ?? []), ...(partspec ? [partitionOption(partspec)] : [])];
      if (statement.inhRelations) throw notSupported("table inheritance");
      if (statement.ofTypename) throw notSupported("CREATE TABLE ... OF");
      const elements = await readElements(statement.tableElts ?? [], claim.name, context);
      const constraints = distinctKeys(elements, claim.name).map((each) => ({
        ...each,
        skip_validation: each.contype === "CONSTR_FOREIGN" && !each.is_enforced,
      }));
      const table = addTable(claim, elements.columns, { target, options, onCommit, accessMethod, tablespace }, context);
      for (const column of elements.columns) await addFilling(table, column, context);
      for (const model of elements.models) await copyRules(model, table, context);
      await addConstraints(constraints, table, context, signal);
      const { declaration, layout } = required(ownTable(claim, context));
      if (declaration.table.isRemote) checkAppendable(definitionOf(declaration, layout));
    }),
  );
}

function tableFromQuery(
  tag: string,
  { into = {}, if_not_exists }: CreateTableAsStmt,
  query: RunnableQuery,
  context: StatementContext,
): Command {
  const { rel: target, options, onCommit, accessMethod, tableSpaceName: tablespace } = into;
  return {
    parameterTypes: query.parameterTypes,
    async run(execution) {
      checkWritable(tag, context);
      const claim = await claimName(required(target), tag, if_not_exists, context);
      if (claim === undefined) return { tag };
      const fields = renamed(query.fields, namesOf(into.colNames), "too many column names were specified");
      const record = fields.find(({ type }) => type.name === "record");
      if (record) throw new SqlError(SqlState.invalidTableDefinition, `column "${record.name}" has pseudo-type record`);
      const table = addTable(claim, fields, { target, options, onCommit, accessMethod, tablespace }, context);
      if (into.skipData) return { tag };
      checkAllowed("SELECT", query.reads, context);
      sendNotices(query.relations, context);
      const parameters = query.parametersFor?.(execution) ?? execution.parameters;
      return { tag: `SELECT ${await fillTable(table, query, { ...execution, parameters }, context)}` };
    },
  };
}

export async function createTableAs(statement: CreateTableAsStmt, context: StatementContext): Promise<Command> {
  if (statement.objtype === "OBJECT_MATVIEW") throw notSupported("CREATE MATERIALIZED VIEW");
  const query = await bindSource(statement.query, context);
  if (query === undefined) throw new SqlError(SqlState.wrongObjectType, "prepared statement is not a SELECT");
  return tableFromQuery("CREATE TABLE AS", statement, query, context);
}

/** In a set operation, INTO stands in the first SELECT. */
export function intoClauseOf(select: SelectStmt): IntoClause | undefined {
  let first = select;
  while (first.larg) first = first.larg;
  return first.intoClause;
}

/** Undefined for a SELECT without INTO. */
export function selectInto(select: SelectStmt, context: StatementContext): Promise<Command> | undefined {
  const into = intoClauseOf(select);
  return into && bindQuery(select, context).then((query) => tableFromQuery("SELECT INTO", { into }, query, context));
}
