import type { CopyStmt, Node } from "libpg-query";
import { shownColumns } from "../../catalog/relation.ts";
import { needsOfType } from "../../catalog/system/shipment.ts";
import type { Batch } from "../../columnar/batch.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { namesOf, nodeAs, required } from "../../sql/ast.ts";
import { positioned } from "../../sql/error.ts";
import { bindExpression, bindRelation } from "../../sql/index.ts";
import type { Command, Execution, StatementContext } from "../command.ts";
import { type CopyFormat, type CopySubject, copyFormat, positionsOf } from "../copy/options.ts";
import { type CopyTarget, copiedRows } from "../copy/rows.ts";
import { Cursor } from "../cursor/cursor.ts";
import { ResultBuffer } from "../cursor/result-buffer.ts";
import type { TableDefinition } from "../temp/table.ts";
import { intoClauseOf } from "./create-table.ts";
import { appendRows } from "./insert.ts";
import { changeableTable } from "./targets.ts";

/** SQL reaches only the served folder, and changes nothing in it. */
function refuseServerSide({ filename, is_program, is_from }: CopyStmt): void {
  if (filename === undefined) return;
  const what = is_program ? "to or from an external program" : `${is_from ? "from" : "to"} a file`;
  throw new SqlError(SqlState.insufficientPrivilege, `permission denied to COPY ${what}`, {
    hint: "Anyone can COPY to stdout or from stdin. psql's \\copy command also works for anyone.",
  });
}

function formatOf(statement: CopyStmt, subject: CopySubject, { environment, text }: StatementContext): CopyFormat {
  try {
    return copyFormat(statement, subject, environment);
  } catch (error) {
    throw positioned(error, text);
  }
}

/** What COPY TO reads, and the table if it names one. */
async function sourceOf(statement: CopyStmt, context: StatementContext): Promise<{ node: Node; table?: CopySubject }> {
  const { relation, query, attlist } = statement;
  if (relation === undefined) {
    const select = nodeAs(query, "SelectStmt");
    if (select === undefined) throw notSupported("COPY of anything but a table or a query");
    if (intoClauseOf(select)) throw notSupported("COPY (SELECT INTO)");
    return { node: { SelectStmt: select } };
  }
  const table = await bindRelation(relation, context);
  if (table.kind === "view") {
    throw new SqlError(SqlState.wrongObjectType, `cannot copy from view "${table.name}"`, {
      hint: "Try the COPY (SELECT ...) TO variant.",
    });
  }
  const targetList = positionsOf(namesOf(attlist), { name: table.name, columns: shownColumns(table) }).map(
    (position) => ({
      ResTarget: { val: { ColumnRef: { fields: [{ String: { sval: table.columns[position].name } }] } } },
    }),
  );
  const fromClause = [{ RangeVar: relation }];
  return { node: { SelectStmt: { targetList, fromClause, op: "SETOP_NONE" } }, table };
}

async function copyTo(statement: CopyStmt, execution: Execution, context: StatementContext): Promise<number> {
  const { client, environment, signal } = execution;
  const { node, table } = await sourceOf(statement, context);
  const query = await context.command({ ...context.statement, node }, undefined);
  const fields = required(query.fields);
  const format = formatOf(statement, table ?? { columns: fields }, context);
  const { frames } = await query.run(execution);
  const cursor = new Cursor(new ResultBuffer(frames, "none", context.runner), false);
  let rows = 0;
  async function* batches(): AsyncGenerator<Batch> {
    for await (const batch of cursor.fetch({ direction: "forward", count: Infinity })) {
      rows += batch.rows;
      yield batch;
      signal.throwIfAborted();
    }
  }
  await client.copyOut({ fields, format, environment }, batches()).finally(() => cursor.close());
  return rows;
}

async function targetOf(statement: CopyStmt, table: TableDefinition, context: StatementContext): Promise<CopyTarget> {
  const { columns } = table;
  const defaults = await Promise.all(
    columns.map(async (column, position) => {
      const node = table.defaults[position];
      if (node === undefined) return undefined;
      return (await bindExpression(node, { clause: "DEFAULT expressions", storedIn: column }, context)).expr;
    }),
  );
  const { whereClause: where, attlist } = statement;
  const condition = where && (await bindExpression(where, { clause: "COPY FROM WHERE conditions", table }, context));
  await context.catalog.supply?.(columns.flatMap(({ type }) => needsOfType(type)));
  return { columns, defaults, positions: positionsOf(namesOf(attlist), table), condition };
}

async function copyFrom(statement: CopyStmt, execution: Execution, context: StatementContext): Promise<number> {
  const { client, environment, signal } = execution;
  const relation = await bindRelation(required(statement.relation), context);
  if (relation.kind === "view") throw new SqlError(SqlState.wrongObjectType, `cannot copy to view "${relation.name}"`);
  const table = changeableTable(relation, "INSERT", context);
  const target = await targetOf(statement, table.definition, context);
  const fields = target.positions.map((position) => table.columns[position]);
  const copy = { fields, format: formatOf(statement, table, context), environment };
  context.transactions.current.queried = true;
  const input = { ...copy, table: table.name, data: client.copyIn(copy, signal) };
  return appendRows(table, copiedRows(input, target, context.notify), context);
}

/** As in Postgres, it takes no parameters, and nothing in it is looked up before it runs. */
export function copy(statement: CopyStmt, context: StatementContext): Command {
  return {
    async run(execution) {
      refuseServerSide(statement);
      const perform = statement.is_from ? copyFrom : copyTo;
      return { tag: `COPY ${await perform(statement, execution, { ...context, parameterTypes: undefined })}` };
    },
  };
}
