import pg from "pg";

export interface Session {
  /** Every value as its text. */
  rows(text: string, values?: readonly unknown[]): Promise<(string | null)[][]>;
  /** Each row as one line. */
  lines(text: string, values?: readonly unknown[]): Promise<string[]>;
  end(): Promise<void>;
}

export async function openSession(port: number): Promise<Session> {
  const types = { getTypeParser: () => (text: string) => text };
  const client = new pg.Client({ host: "127.0.0.1", port, user: "postgres", types });
  await client.connect();
  const rows: Session["rows"] = async (text, values = []) =>
    (await client.query({ text, values: [...values], rowMode: "array" })).rows ?? [];
  return {
    rows,
    lines: async (text, values) => (await rows(text, values)).map((row) => row.map(String).join(" | ")),
    end: () => client.end(),
  };
}
