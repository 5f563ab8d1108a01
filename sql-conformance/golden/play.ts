// Runs a golden file on a server. Recording and replaying differ only in which server that is.
import { readFileSync } from "node:fs";
import { serialize } from "pg-protocol";
import { type Field, readCells, readFields, readReport, WireClient } from "../wire/client.ts";
import type { Case, Outcome, Paragraph } from "./script.ts";
import { type Row, spellBinary, spellResult } from "./spell.ts";

interface Reply {
  fields?: Field[];
  readonly rows: Row[];
  error?: Outcome;
}

async function ask(client: WireClient, ...messages: Buffer[]): Promise<Reply> {
  client.send(...messages);
  const reply: Reply = { rows: [] };
  for (;;) {
    const message = await client.receive();
    if (message === undefined) throw new Error("the server closed the connection");
    if (message.name === "ReadyForQuery") return reply;
    if (message.name === "RowDescription") reply.fields = readFields(message.body);
    if (message.name === "DataRow") reply.rows.push(readCells(message.body));
    if (message.name === "ErrorResponse") {
      const report = readReport(message.body);
      reply.error = { head: `statement error ${report.get("C")}`, lines: [String(report.get("M")).trimEnd()] };
    }
  }
}

function extendedQuery({ sql, parameters = [] }: Case, binary: boolean): Buffer[] {
  return [
    serialize.parse({ text: sql }),
    serialize.bind({ values: [...parameters], binary }),
    serialize.describe({ type: "P" }),
    serialize.execute(),
    serialize.sync(),
  ];
}

/** Whether the statement has an ORDER BY outside all parentheses. */
function isOrdered(sql: string): boolean {
  let depth = 0;
  for (const [token] of sql.matchAll(/'[^']*'|"[^"]*"|[()]|\border\s+by\b/gi)) {
    if (token === "(") depth++;
    else if (token === ")") depth--;
    else if (depth === 0 && /^order/i.test(token)) return true;
  }
  return false;
}

async function runCase(client: WireClient, each: Case, binaryToo: boolean): Promise<Outcome> {
  const messages = each.parameters ? extendedQuery(each, false) : [serialize.query(each.sql)];
  const { fields, rows, error } = await ask(client, ...messages);
  if (error) return error;
  if (!fields) return { head: "statement ok", lines: [] };
  const sort = !isOrdered(each.sql) && rows.length > 1;
  const lines = spellResult(fields, rows, sort);
  if (binaryToo) {
    const binary = await ask(client, ...extendedQuery(each, true));
    lines.push(binary.error?.head ?? spellBinary(binary.rows, sort));
  }
  return { head: sort ? "query rowsort" : "query", lines };
}

async function include(client: WireClient, name: string): Promise<void> {
  const sql = readFileSync(new URL(`tables/${name}.sql`, import.meta.url), "utf8");
  const { error } = await ask(client, serialize.query(sql));
  if (error) throw new Error(`could not include ${name}: ${error.lines}`);
}

/** The script, with the outcomes that one session of the server on `port` gave. */
export async function playScript(script: readonly Paragraph[], port: number): Promise<Paragraph[]> {
  const client = await WireClient.open(port);
  const played: Paragraph[] = [];
  let mode = "text";
  try {
    await client.start();
    for (const paragraph of script) {
      if (paragraph.kind === "case") {
        played.push({ ...paragraph, outcome: await runCase(client, paragraph, mode === "binary") });
        continue;
      }
      for (const [word, name] of paragraph.lines.map((line) => line.split(" "))) {
        if (word === "mode") mode = name;
        else await include(client, name);
      }
      played.push(paragraph);
    }
  } finally {
    client.socket.destroy();
  }
  return played;
}
