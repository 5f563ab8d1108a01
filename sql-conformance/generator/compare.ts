// Runs a statement on a server, and says how two servers' answers differ.
import pg from "pg";
import type { Trial } from "./shrink.ts";

export interface Answer {
  /** The SQLSTATE, if the statement failed. */
  readonly code?: string;
  readonly message?: string;
  /** Each column's name, type OID and modifier. */
  readonly columns: string;
  readonly rows: readonly string[];
}

export interface Difference {
  /** Stays the same while a statement shrinks. */
  readonly kind: string;
  readonly detail: string;
}

const ROWS_SHOWN_MAX = 4;

/** A server that is silent for this long ends the run. */
const HANG_MS = 60_000;

export async function connect(port: number): Promise<pg.Client> {
  const types = { getTypeParser: () => (text: string) => text };
  const client = new pg.Client({
    host: "127.0.0.1",
    port,
    user: "postgres",
    database: "postgres",
    types,
    query_timeout: HANG_MS,
  });
  await client.connect();
  return client;
}

function spellColumns(fields: readonly pg.FieldDef[]): string {
  return fields.map((field) => `${field.name}:${field.dataTypeID}(${field.dataTypeModifier})`).join(" ");
}

/** The columns of the query as a prepared statement, which is before any planning. */
function describedColumns(client: pg.Client, { query }: Trial): Promise<string> {
  return new Promise((resolve, reject) => {
    let columns = "";
    const request = {
      // The client wraps this, to end its timeout.
      callback: (error?: Error): void => (error ? reject(error) : resolve(columns)),
      submit(connection: pg.Connection): void {
        connection.parse({ name: "", text: query, types: [] }, true);
        connection.describe({ type: "S", name: "" }, true);
        connection.sync();
      },
      handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
        columns = spellColumns(fields);
      },
      handleError: (error: Error): void => request.callback(error),
      handleReadyForQuery: (): void => request.callback(),
    };
    client.query(request);
  });
}

export async function ask(client: pg.Client, { text, ordered }: Trial): Promise<Answer> {
  try {
    const results = [await client.query({ text, rowMode: "array" })].flat();
    const { fields, rows } = results[results.length - 1];
    const lines = rows.map((row) => JSON.stringify(row));
    return { columns: spellColumns(fields), rows: ordered ? lines : lines.sort() };
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw new Error(`no answer to ${text}`, { cause: error });
    return { code: error.code, message: error.message, columns: "", rows: [] };
  }
}

function spellOutcome({ code, message, rows }: Answer): string {
  return code ? `${code} ${message}` : `${rows.length} rows`;
}

/** Postgres's planner can give a column a modifier that the statement was not described with. Either is right. */
export async function judge(
  postgres: pg.Client,
  trial: Trial,
  expected: Answer,
  actual: Answer,
): Promise<Difference | undefined> {
  if (expected.code || actual.code || expected.columns === actual.columns) return differenceOf(expected, actual);
  return differenceOf({ ...expected, columns: await describedColumns(postgres, trial) }, actual);
}

export function differenceOf(expected: Answer, actual: Answer): Difference | undefined {
  const contrast = (kind: string, spell: (answer: Answer) => string): Difference => ({
    kind,
    detail: `  Postgres:  ${spell(expected)}\n  Colonnade: ${spell(actual)}`,
  });
  if (expected.code !== actual.code) {
    return contrast(`${actual.code ?? "rows"} for ${expected.code ?? "rows"}`, spellOutcome);
  }
  if (expected.columns !== actual.columns) return contrast("other columns", ({ columns }) => columns);
  const longer = expected.rows.length > actual.rows.length ? expected : actual;
  const at = longer.rows.findIndex((_, row) => expected.rows[row] !== actual.rows[row]);
  if (at < 0) return undefined;
  const shown = ({ rows }: Answer): string => rows.slice(at, at + ROWS_SHOWN_MAX).join(" ");
  return contrast("other rows", (answer) => `${spellOutcome(answer)}, from row ${at + 1}: ${shown(answer)}`);
}
