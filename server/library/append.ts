// Rows for a table that lasts, by the SQL that a user would write.
import { SqlError, SqlState } from "../../engine/errors.ts";
import { BATCH_ROWS } from "../../engine/limits.ts";
import { encodeUtf8 } from "../../engine/types/bytes.ts";
import { spellType } from "../../engine/types/registry.ts";
import { quoteIdentifier } from "../../engine/types/string/identifier.ts";
import type { Field } from "../../engine/types/type.ts";
import type { AppendOptions } from "./api.d.ts";
import type { Run } from "./connection.ts";
import { cellOf, columnsOf } from "./values.ts";

function csvLine(row: object, fields: readonly Field[]): string {
  const cells = fields.map((field) => cellOf(row, field));
  return `${cells.map((cell) => (cell === null ? "" : `"${cell.replaceAll('"', '""')}"`))}\n`;
}

async function* csvOf(rows: readonly object[], fields: readonly Field[]): AsyncGenerator<Uint8Array> {
  for (let start = 0; start < rows.length; start += BATCH_ROWS) {
    const lines = rows.slice(start, start + BATCH_ROWS).map((row) => csvLine(row, fields));
    yield encodeUtf8(lines.join(""));
  }
}

/** Undefined if there is no such table. */
async function optionsOf(table: string, run: Run): Promise<readonly string[] | undefined> {
  const [batch] = await run("SELECT reloptions FROM pg_class WHERE oid = to_regclass($1)", [table]);
  return batch && ((batch.columns[0].values[0] as string[] | null) ?? []);
}

function checkPartitioning(table: string, options: readonly string[], column: string): void {
  const spellings = [column, quoteIdentifier(column), `"${column}"`, `(${quoteIdentifier(column)})`];
  if (spellings.some((spelled) => options.includes(`partition_by=${spelled}`))) return;
  throw new SqlError(SqlState.invalidTableDefinition, `table ${table} is not partitioned by column "${column}"`);
}

/** `table` is quoted. The caller has begun a transaction. */
export async function appendRows(
  table: string,
  rows: readonly object[],
  { partitionBy }: AppendOptions,
  run: Run,
): Promise<void> {
  const columns = columnsOf(rows);
  const options = await optionsOf(table, run);
  if (options === undefined) {
    const definitions = columns.map(({ name, type }) => `${quoteIdentifier(name)} ${spellType(type)}`);
    const partitioning = partitionBy === undefined ? "" : `PARTITION BY LIST (${quoteIdentifier(partitionBy)})`;
    await run(`CREATE TABLE ${table} (${definitions}) ${partitioning}`);
  } else if (partitionBy !== undefined) {
    checkPartitioning(table, options, partitionBy);
  }
  const names = columns.map(({ name }) => quoteIdentifier(name));
  await run(`COPY ${table} (${names}) FROM STDIN (FORMAT csv, ENCODING 'UTF8')`, undefined, (fields) =>
    csvOf(rows, fields),
  );
}
