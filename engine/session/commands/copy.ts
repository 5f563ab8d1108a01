import type { CopyStmt, Node } from "libpg-query";
import { type Relation, shownColumns } from "../../catalog/relation.ts";
import { needsOfType } from "../../catalog/system/shipment.ts";
import type { Batch } from "../../columnar/batch.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { namesOf, nodeAs, required } from "../../sql/ast.ts";
import { positioned } from "../../sql/error.ts";
import { bindExpression, bindRelation } from "../../sql/index.ts";
import type { TargetTable } from "../../sql/write/target.ts";
import type { Command, Execution, StatementContext } from "../command.ts";
import { asRowCopy, copiedFile, ROW_FORMATS } from "../copy/file-options.ts";
import { fileData, insertFile } from "../copy/from-file.ts";
import { Load } from "../copy/load.ts";
import { type CopyFormat, type CopySubject, copyFormat, positionsOf } from "../copy/options.ts";
import type { CopyTarget } from "../copy/rows.ts";
import { fileSink, type Sink } from "../copy/to-file.ts";
import { Cursor } from "../cursor/cursor.ts";
import { ResultBuffer } from "../cursor/result-buffer.ts";
import { notesOf } from "../declare/notes.ts";
import { intoClauseOf } from "../tables/create-table.ts";
import { isWrite } from "../write/command.ts";
import { Plans } from "../write/plans.ts";
import { changeableTable, checkChangeable, targetOf } from "../write/target.ts";
import { TableWriter } from "../write/writer.ts";

function refuseProgram({ is_program }: CopyStmt): void {
  if (!is_program) return;
  throw new SqlError(SqlState.insufficientPrivilege, "permission denied to COPY to or from an external program", {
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

/** Generated columns are left out. */
function copiedPositions({ attlist }: CopyStmt, table: Relation, context: StatementContext): number[] {
  const columns = shownColumns(table);
  const { columnNotes = [] } = notesOf(table, context);
  const isGenerated = (position: number): boolean =>
    columnNotes.some((note) => note.generated && note.name === columns[position].name);
  const positions = positionsOf(namesOf(attlist), { name: table.name, columns });
  const listed = attlist && positions.find(isGenerated);
  if (listed === undefined) return positions.filter((position) => !isGenerated(position));
  throw new SqlError(SqlState.invalidColumnReference, `column "${columns[listed].name}" is a generated column`, {
    detail: "Generated columns cannot be used in COPY.",
  });
}

/** What COPY TO reads, and the table if it names one. */
async function sourceOf(statement: CopyStmt, context: StatementContext): Promise<{ node: Node; table?: CopySubject }> {
  const { relation, query } = statement;
  if (relation === undefined) {
    if (query && isWrite(query)) return { node: query };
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
  const targetList = copiedPositions(statement, table, context).map((position) => ({
    ResTarget: { val: { ColumnRef: { fields: [{ String: { sval: table.columns[position].name } }] } } },
  }));
  const fromClause = [{ RangeVar: relation }];
  return { node: { SelectStmt: { targetList, fromClause, op: "SETOP_NONE" } }, table };
}

function clientSink(statement: CopyStmt, { client, environment }: Execution): Sink {
  return {
    open(fields, formatOf) {
      const format = formatOf(statement);
      return (batches) => client.copyOut({ fields, format, environment }, batches);
    },
  };
}

async function copyTo(statement: CopyStmt, execution: Execution, context: StatementContext): Promise<number> {
  const { signal } = execution;
  const sink = await (statement.filename === undefined ? clientSink : fileSink)(statement, execution, context);
  const { node, table } = await sourceOf(statement, context);
  const query = await context.command({ ...context.statement, node: sink.reshape?.(node) ?? node }, undefined);
  const { fields } = query;
  if (fields === undefined) throw new SqlError(SqlState.featureNotSupported, "COPY query must have a RETURNING clause");
  // Its rows have yet to be sent, and so it cannot commit by itself.
  context.transactions.current.alone = false;
  const send = sink.open(fields, (given) => formatOf(given, table ?? { columns: fields }, context));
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
  try {
    await send(batches());
  } finally {
    cursor.close();
  }
  return rows;
}

/** The sequences of the columns at `numbered` are left for the writer. */
async function copyTarget(
  { whereClause: where }: CopyStmt,
  { name, inputs: columns, defaults }: TargetTable,
  positions: readonly number[],
  numbered: readonly number[],
  context: StatementContext,
): Promise<CopyTarget> {
  const condition =
    where && (await bindExpression(where, { clause: "COPY FROM WHERE conditions", table: { name, columns } }, context));
  await context.catalog.supply?.(columns.flatMap(({ type }) => needsOfType(type)));
  return {
    columns,
    defaults: defaults.map((expr, at) => (numbered.includes(at) ? undefined : expr)),
    positions,
    condition,
  };
}

async function copyFrom(statement: CopyStmt, execution: Execution, context: StatementContext): Promise<number> {
  const { client, signal } = execution;
  const table = await bindRelation(required(statement.relation), context);
  if (table.kind === "view") throw new SqlError(SqlState.wrongObjectType, `cannot copy to view "${table.name}"`);
  const target = await targetOf(changeableTable(table, "INSERT", context), context);
  checkChangeable(table, "COPY FROM", ["INSERT"], context);
  const positions = copiedPositions(statement, table, context);
  const fields = positions.map((position) => table.columns[position]);
  const file = statement.filename === undefined ? undefined : copiedFile(statement);
  if (file && !ROW_FORMATS.includes(file.format)) {
    if (statement.whereClause) throw notSupported(`COPY FROM with WHERE in format "${file.format}"`);
    return insertFile(file, table, fields, execution, context);
  }
  const numbered = [...target.inputs.keys()].filter(
    (at) => target.sequences[at] && !positions.includes(at) && !statement.whereClause,
  );
  const rules = await copyTarget(statement, target, positions, numbered, context);
  const plans = new Plans(execution, context);
  const copy = {
    fields,
    format: formatOf(
      file ? asRowCopy(statement, file, "match") : statement,
      { name: table.name, columns: target.inputs },
      context,
    ),
    environment: plans.environment,
  };
  const data = file ? await fileData(file, execution, context) : client.copyIn(copy, signal);
  const input = { ...copy, table: table.name, data };
  return new Load(input, { ...rules, writer: new TableWriter(target, plans), numbered }, execution, context).run();
}

/** As in Postgres, it takes no parameters, and nothing in it is looked up before it runs. */
export function copy(statement: CopyStmt, context: StatementContext): Command {
  return {
    async run(execution) {
      refuseProgram(statement);
      const perform = statement.is_from ? copyFrom : copyTo;
      return { tag: `COPY ${await perform(statement, execution, { ...context, parameterTypes: undefined })}` };
    },
  };
}
