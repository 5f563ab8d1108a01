// A transcript holds comments (#), what the client sends (>), and, indented, what Postgres answered.
//
//   > query SQL                       > describe S|P NAME       > execute PORTAL ROWS
//   > parse NAME [OIDS] SQL           > close S|P NAME          > sync
//   > bind PORTAL NAME [VALUES] [RESULT FORMATS]
//   > latin1 SQL (a query in that encoding)                     > data "TEXT"|0xHEX   > done [sync]   > fail REASON
//
// A dash is the empty name, and lists are JSON. A value is null, text, or "0x" and the hex digits of its binary form.
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { serialize } from "pg-protocol";
import { WireClient } from "./client.ts";

const FOLDER = fileURLToPath(new URL("transcripts/", import.meta.url));

export const TRANSCRIPTS = readdirSync(FOLDER).map((name) => ({ name, path: FOLDER + name }));

const ANSWERED = ["query", "latin1", "sync", "done", "fail"];

function named(word: string): string {
  return word === "-" ? "" : word;
}

function int16s(values: readonly number[]): Buffer {
  return Buffer.from(Int16Array.of(values.length, ...values).buffer).swap16();
}

function int32(value: number): Buffer {
  return Buffer.from(Int32Array.of(value).buffer).swap32();
}

/** pg-protocol cannot choose a format for each column. */
function bind(portal: string, statement: string, values: readonly (string | null)[], formats: number[]): Buffer {
  const isBinary = (value: string | null): boolean => value?.startsWith("0x") ?? false;
  const cells = values.flatMap((value) => {
    if (value === null) return [int32(-1)];
    const bytes = isBinary(value) ? Buffer.from(value.slice(2), "hex") : Buffer.from(value);
    return [int32(bytes.length), bytes];
  });
  const codes = int16s(values.map((value) => Number(isBinary(value))));
  const names = Buffer.from(`${portal}\0${statement}\0`);
  const body = Buffer.concat([names, codes, codes.subarray(0, 2), ...cells, int16s(formats)]);
  return Buffer.concat([Buffer.from("B"), int32(body.length + 4), body]);
}

function encode([type, ...words]: string[]): Buffer {
  const [first, second] = words.map(named);
  switch (type) {
    case "query":
      return serialize.query(words.join(" "));
    case "parse":
      return serialize.parse({ name: first, types: JSON.parse(second), text: words.slice(2).join(" ") });
    case "bind":
      return bind(first, second, JSON.parse(words.slice(2, -1).join(" ")), JSON.parse(words[words.length - 1]));
    case "describe":
    case "close":
      return serialize[type]({ type: first as "S" | "P", name: second });
    case "execute":
      return serialize.execute({ portal: first, rows: Number(second) });
    case "sync":
      return serialize.sync();
    case "latin1":
      return Buffer.from(`Q${int32(words.join(" ").length + 5).toString("latin1")}${words.join(" ")}\0`, "latin1");
    case "data":
      return serialize.copyData(
        first.startsWith("0x") ? Buffer.from(first.slice(2), "hex") : Buffer.from(JSON.parse(words.join(" "))),
      );
    case "done":
      return Buffer.concat([serialize.copyDone(), ...(first === "sync" ? [serialize.sync()] : [])]);
    case "fail":
      return serialize.copyFail(words.join(" "));
    default:
      throw new Error(`unknown message "${type}"`);
  }
}

/** The transcript, with the answers of the server on `port` in place of those that it held. */
export async function play(transcript: string, port: number): Promise<string> {
  const client = await WireClient.open(port);
  await client.start();
  const lines: string[] = [];
  for (const line of transcript.split("\n").filter((each) => !each.startsWith("  "))) {
    lines.push(line);
    if (!line.startsWith("> ")) continue;
    const words = line.slice(2).split(" ");
    client.send(encode(words));
    if (!ANSWERED.includes(words[0])) continue;
    lines.push(...(await client.until("ReadyForQuery", "CopyInResponse")).map((answer) => `  ${answer}`));
  }
  client.socket.destroy();
  return lines.join("\n");
}
