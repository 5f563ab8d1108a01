import { Readable } from "node:stream";
import { parse } from "pg-protocol";
import { expect, test } from "vitest";
import { SqlState } from "../../engine/errors.ts";
import { Format, MessageWriter } from "./backend.ts";

async function parsed(writer: MessageWriter): Promise<unknown[]> {
  const messages: unknown[] = [];
  await parse(Readable.from([writer.take()]), (message) => messages.push(message));
  return messages;
}

test("pg-protocol reads every message", async () => {
  const writer = new MessageWriter();
  const long = "é".repeat(5000);
  writer.authenticationOk();
  writer.parameterStatus("application_name", long);
  writer.backendKeyData({ processId: 7, secret: Uint8Array.of(0, 0, 1, 0) });
  writer.signal("parseComplete");
  writer.parameterDescription([23, 25]);
  writer.rowDescription([
    { name: "a", tableOid: 1, columnNumber: 2, typeOid: 25, typeLength: -1, typeModifier: -1, format: Format.binary },
  ]);
  for (const type of ["bindComplete", "closeComplete", "noData", "portalSuspended"] as const) writer.signal(type);
  writer.signal("emptyQueryResponse");
  writer.commandComplete("SELECT 1");
  writer.report("NOTICE", { code: SqlState.successfulCompletion, message: "note" });
  writer.report("ERROR", { code: SqlState.syntaxError, message: "bad", hint: "h", position: 3, constraint: "c" });
  writer.readyForQuery("E");
  expect(await parsed(writer)).toMatchObject([
    { name: "authenticationOk" },
    { parameterName: "application_name", parameterValue: long },
    { processID: 7, secretKey: 256 },
    { name: "parseComplete" },
    { dataTypeIDs: [23, 25] },
    { fields: [{ name: "a", tableID: 1, columnID: 2, dataTypeID: 25, dataTypeSize: -1, format: "binary" }] },
    { name: "bindComplete" },
    { name: "closeComplete" },
    { name: "noData" },
    { name: "portalSuspended" },
    { name: "emptyQuery" },
    { text: "SELECT 1" },
    { name: "notice", severity: "NOTICE", message: "note" },
    { name: "error", code: "42601", message: "bad", hint: "h", position: "3", constraint: "c" },
    { status: "E" },
  ]);
});

test("a NUL in a string does not end it", async () => {
  const writer = new MessageWriter();
  writer.report("ERROR", { code: SqlState.dataCorrupted, message: "a\0Hb" });
  expect(await parsed(writer)).toMatchObject([{ message: "a\ufffdHb", hint: undefined }]);
});

test("what was taken is not written over", () => {
  const writer = new MessageWriter();
  writer.readyForQuery("I");
  const first = writer.take();
  writer.readyForQuery("T");
  expect(first.toString("latin1")).toBe("Z\0\0\0\x05I");
});
