import pg from "pg";
import { expect, test } from "vitest";
import { useServer } from "../../../server/testing/server.ts";

/** What follows SELECT, and its answer: `|` between columns, `;` between rows, or `error` and the SQLSTATE. */
type Cases = readonly (readonly [string, string])[];

const AS_TEXT = { getTypeParser: () => (text: string) => text } as pg.CustomTypesConfig;

async function answerOf(client: pg.Client, select: string): Promise<string> {
  try {
    const { rows } = await client.query<(string | null)[]>({
      text: `SELECT ${select}`,
      rowMode: "array",
      types: AS_TEXT,
    });
    return rows.map((row) => row.map((cell) => cell ?? "NULL").join("|")).join(";");
  } catch (error) {
    if (error instanceof pg.DatabaseError) return `error ${error.code}`;
    throw error;
  }
}

/** A test for each topic, run through the built server. */
export function testAnswers(topics: Readonly<Record<string, Cases>>): void {
  const server = useServer();
  test.each(Object.entries(topics))("%s", async (_topic, cases) => {
    const client = await server.connect();
    for (const [select, expected] of cases) expect.soft(await answerOf(client, select), select).toBe(expected);
  });
}
