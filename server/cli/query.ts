// Runs SQL without a server, and prints each result.

import { once } from "node:events";
import type { Batch } from "../../engine/columnar/batch.ts";
import { valueReader } from "../../engine/columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../engine/environment.ts";
import { type ErrorFields, toSqlError } from "../../engine/errors.ts";
import { copyRows, unframed } from "../../engine/formats/rows/copy-rows.ts";
import type { Portal } from "../../engine/session/portal.ts";
import { Session } from "../../engine/session/session.ts";
import { formatValue } from "../../engine/types/registry.ts";
import { withDatabase } from "./database.ts";
import type { QueryOptions } from "./options.ts";
import { PRINTERS, type Printer, type TextRow } from "./printers.ts";

function textRows(batch: Batch, { fields = [], environment }: Portal): TextRow[] {
  const readers = fields.map(({ type }, index) => valueReader(batch.column(index), type));
  return Array.from({ length: batch.rows }, (_, row) =>
    fields.map(({ type }, index) => {
      const value = readers[index](row);
      return value === null ? null : formatValue(value, type, environment);
    }),
  );
}

function report(severity: string, { code, message, detail, hint }: ErrorFields): void {
  console.error(`${severity}:  ${code}: ${message}`);
  if (detail !== undefined) console.error(`DETAIL:  ${detail}`);
  if (hint !== undefined) console.error(`HINT:  ${hint}`);
}

async function print(text: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

export function query(sql: string, folder: string, options: QueryOptions): Promise<void> {
  // A reader such as `head` may leave early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));
  const warn = (error: unknown): void => report("WARNING", toSqlError(error).fields);
  return withDatabase(folder, options, { isServer: false, warn }, async (database) => {
    const session = new Session(database, { ...DEFAULT_ENVIRONMENT, settings: [], notify: report });
    let printer: Printer | undefined;
    try {
      await session.query(sql, {
        async begin({ fields }) {
          printer = fields && new PRINTERS[options.format](fields);
        },
        rows: (batch, portal) => print(printer?.rows(textRows(batch, portal)) ?? ""),
        async copyOut({ fields, format, environment }, batches) {
          for await (const piece of copyRows(batches, fields, format, environment)) await print(unframed(piece));
        },
        copyIn: () => process.stdin,
        complete: () => process.stdout.write(printer?.end() ?? ""),
      });
    } catch (error) {
      report("ERROR", toSqlError(error).fields);
      process.exitCode = 1;
    } finally {
      session.close();
    }
  });
}
