import type pg from "pg";

/** Each row as Postgres's text of its values, with bars between. */
export async function textRows(client: pg.Client, text: string): Promise<string[]> {
  const types = { getTypeParser: () => (value: string) => value };
  const { rows } = await client.query<(string | null)[]>({ text, rowMode: "array", types });
  return rows.map((row) => row.map((value) => value ?? "NULL").join("|"));
}
