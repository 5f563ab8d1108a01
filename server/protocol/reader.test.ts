import fc from "fast-check";
import { serialize } from "pg-protocol";
import { describe, expect, test } from "vitest";
import { LARGE_MESSAGE_BYTES_MAX } from "../../engine/limits.ts";
import { type FrontendMessage, type OpeningMessage, ProtocolError } from "./frontend.ts";
import { MessageReader } from "./reader.ts";

const OPENINGS: [Buffer, OpeningMessage][] = [
  [serialize.requestSsl(), { type: "sslRequest" }],
  [Buffer.from("0000000804d21630", "hex"), { type: "gssRequest" }],
  [serialize.cancel(7, 0x01020304), { type: "cancelRequest", processId: 7, secret: Buffer.of(1, 2, 3, 4) }],
  [
    serialize.startup({ user: "é" }),
    {
      type: "startup",
      major: 3,
      minor: 0,
      parameters: new Map(Object.entries({ user: "é", client_encoding: "UTF8" })),
    },
  ],
];

const MESSAGES: [Buffer, FrontendMessage][] = [
  [serialize.query("SELECT 'é'"), { type: "query", sql: Buffer.from("SELECT 'é'") }],
  [
    serialize.parse({ name: "s", text: "SELECT $1", types: [23, 0] }),
    { type: "parse", statement: "s", sql: Buffer.from("SELECT $1"), parameterOids: [23, 0] },
  ],
  [
    serialize.bind({ portal: "p", statement: "s", values: ["1", null, Buffer.of(0)], binary: true }),
    {
      type: "bind",
      portal: "p",
      statement: "s",
      parameterFormats: [0, 0, 1],
      parameters: [Buffer.from("1"), null, Buffer.of(0)],
      resultFormats: [1],
    },
  ],
  [serialize.describe({ type: "P", name: "p" }), { type: "describe", target: "portal", name: "p" }],
  [serialize.execute({ portal: "p", rows: 10 }), { type: "execute", portal: "p", rowsMax: 10 }],
  [serialize.close({ type: "S", name: "s" }), { type: "close", target: "statement", name: "s" }],
  [serialize.copyData(Buffer.of(1)), { type: "copyData", data: Buffer.of(1) }],
  [serialize.flush(), { type: "flush" }],
  [serialize.sync(), { type: "sync" }],
  [serialize.end(), { type: "terminate" }],
];

const ALL = [...OPENINGS, ...MESSAGES];
const STREAM = Buffer.concat(ALL.map(([bytes]) => bytes));
const EXPECTED = ALL.map(([, message]) => message);

function read(chunks: readonly Buffer[], openings = OPENINGS.length): unknown[] {
  const reader = new MessageReader();
  const messages: unknown[] = [];
  const next = (): unknown => (messages.length < openings ? reader.nextOpening() : reader.next());
  for (const chunk of chunks) {
    reader.push(chunk);
    for (let message = next(); message !== undefined; message = next()) messages.push(message);
  }
  return messages;
}

test("reads what pg-protocol writes, split at every byte", () => {
  for (let at = 1; at < STREAM.length; at++) {
    expect(read([STREAM.subarray(0, at), STREAM.subarray(at)])).toEqual(EXPECTED);
  }
  expect(read(Array.from(STREAM, (byte) => Buffer.of(byte)))).toEqual(EXPECTED);
});

test("counts of parameters are unsigned", () => {
  const [message] = read([serialize.bind({ values: new Array(65_535).fill("1") })], 0);
  expect(message).toHaveProperty("parameters.length", 65_535);
});

describe("refuses", () => {
  test.each([
    ["an unknown type", "5a00000004", "invalid frontend message type 90"],
    ["a length that leaves out itself", "5300000003", "invalid message length"],
    ["a negative length", "51ffffffff", "invalid message length"],
    ["a long message of a short kind", "4500002711", "invalid message length"],
    ["an oversized query by its header", `51${(LARGE_MESSAGE_BYTES_MAX + 1).toString(16)}`, "invalid message length"],
    ["a string without its end", "510000000541", "invalid string in message"],
    ["bytes after the last field", "530000000500", "invalid message format"],
    ["a field that is cut short", "4500000007000000", "insufficient data left in message"],
    ["a negative value length", "4200000010000000000001fffffffe0000", "insufficient data left in message"],
    ["an unknown target", "44000000065800", "invalid DESCRIBE message subtype 88"],
  ])("%s", (_, hex, message) => {
    expect(() => read([Buffer.from(hex, "hex")], 0)).toThrow(new ProtocolError(message));
  });

  test("another protocol, by its first four bytes", () => {
    expect(() => read([Buffer.from("GET ")])).toThrow("invalid length of startup packet");
  });
});

test("a damaged stream gives messages or a ProtocolError, and nothing else", () => {
  fc.assert(
    fc.property(fc.nat(STREAM.length - 1), fc.nat(255), (at, byte) => {
      try {
        read([Buffer.from(STREAM).fill(byte, at, at + 1)]);
        return true;
      } catch (error) {
        return error instanceof ProtocolError;
      }
    }),
    { numRuns: 2000 },
  );
});
