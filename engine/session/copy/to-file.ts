// COPY TO a file in the served folder or a mount.
import type { CopyStmt, Node, SelectStmt } from "libpg-query";
import type { Batch } from "../../columnar/batch.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import type { Output } from "../../formats/output/format.ts";
import { OUTPUT_FORMATS } from "../../formats/output/index.ts";
import { packed } from "../../formats/output/packed.ts";
import { bareLines, copyRows, unframed } from "../../formats/rows/copy-rows.ts";
import { listOf, nodeAs, required } from "../../sql/ast.ts";
import { parseSqlSync } from "../../sql/parse.ts";
import { findObject, writeObject } from "../../storage/object-store.ts";
import type { Field } from "../../types/type.ts";
import type { Execution, StatementContext } from "../command.ts";
import { optionSwitch, optionText } from "../commands/options.ts";
import { checkColumns } from "../commands/targets.ts";
import { pathsToWrite } from "../declare/access.ts";
import { asRowCopy, type CopiedFile, checkOptions, copiedFile, ROW_FORMATS } from "./file-options.ts";
import type { CopyFormat } from "./options.ts";

/** Where the rows of a COPY TO go. */
export interface Sink {
  /** The query to run in place of the statement's. */
  reshape?(query: Node): Node;
  /** Checks the options before the query runs. `formatOf` reads those that Postgres has. */
  open(
    fields: readonly Field[],
    formatOf: (statement: CopyStmt) => CopyFormat,
  ): (batches: AsyncIterable<Batch>) => Promise<void>;
}

type Destination = Omit<Output, "fields" | "batches">;

/** A json value keeps its line breaks, which can only be white space. */
const JSON_LINE = String.raw`pg_catalog.replace(pg_catalog.replace(pg_catalog.row_to_json(q.*)::text, E'\n', ' '), E'\r', ' ')`;

/** Spelling the rows is then part of the query, and runs on its threads. */
function asJsonLines(query: Node): Node {
  const isSelect = nodeAs(query, "SelectStmt") !== undefined;
  const sql = isSelect ? `SELECT ${JSON_LINE} FROM (SELECT) q` : `WITH q AS (SELECT) SELECT ${JSON_LINE} FROM q`;
  const select: SelectStmt = structuredClone(required(nodeAs(parseSqlSync(sql)[0].node, "SelectStmt")));
  if (isSelect) listOf(select.fromClause, "RangeSubselect")[0].subquery = query;
  else listOf(select.withClause?.ctes, "CommonTableExpr")[0].ctequery = query;
  return { SelectStmt: select };
}

function exists(path: string): SqlError {
  return new SqlError(SqlState.duplicateFile, `file "${path}" already exists`, {
    hint: "Add the option OVERWRITE to replace it.",
  });
}

async function destinationOf(file: CopiedFile, execution: Execution, context: StatementContext): Promise<Destination> {
  const paths = pathsToWrite(context);
  const [{ store }, { path }, key] = [paths, file, paths.keyOf(file.path)];
  const asked = file.options.get("overwrite");
  const overwrite = asked !== undefined && optionSwitch(asked);
  if (!overwrite && (await findObject(store, key))) throw exists(path);
  const options = new Map(
    Array.from(file.options, ([name, option]) => [name, option.arg ? optionText(option) : "true"]),
  );
  const publish = async (pieces: AsyncIterable<Uint8Array>): Promise<void> => {
    if (path.endsWith("/")) throw new SqlError(SqlState.wrongObjectType, `"${path}" is a directory`);
    if (!(await writeObject(store, key, file.packing ? packed(pieces, file.packing) : pieces, overwrite))) {
      throw exists(path);
    }
  };
  return { environment: execution.environment, store, key, path, overwrite, options, publish };
}

async function* contentsOf(messages: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const piece of messages) yield unframed(piece);
}

function columnSink(file: CopiedFile, destination: Destination): Sink {
  const format = OUTPUT_FORMATS.find(({ name }) => name === file.format);
  if (format === undefined) {
    throw new SqlError(SqlState.invalidParameterValue, `COPY format "${file.format}" not recognized`);
  }
  if (file.packing) throw notSupported(`compressing a whole ${format.name} file`);
  checkOptions(file, ["overwrite", ...format.options]);
  return {
    open(fields) {
      if (fields.length === 0) throw notSupported(`writing ${format.name} without columns`);
      checkColumns(fields);
      return (batches) => format.write({ ...destination, fields, batches });
    },
  };
}

export async function fileSink(statement: CopyStmt, execution: Execution, context: StatementContext): Promise<Sink> {
  const file = copiedFile(statement);
  const destination = await destinationOf(file, execution, context);
  const { environment, publish } = destination;
  if (file.format === "json") {
    checkOptions(file, ["overwrite"]);
    return { reshape: asJsonLines, open: () => (batches) => publish(contentsOf(bareLines(batches, environment))) };
  }
  if (!ROW_FORMATS.includes(file.format)) return columnSink(file, destination);
  return {
    open(fields, formatOf) {
      const given = formatOf(asRowCopy(statement, file, "true"));
      return (batches) => publish(contentsOf(copyRows(batches, fields, given, environment)));
    },
  };
}
