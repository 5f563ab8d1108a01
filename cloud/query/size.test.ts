import { serialize } from "node:v8";
import fc from "fast-check";
import { test } from "vitest";
import { sizeOf } from "./size.ts";

/** The version of the format, which every message starts with. */
const HEADER_BYTES = 2;

test("is never less than what V8 makes of a message", () => {
  const data = fc.anything({ withBigInt: true, withMap: true, withUnicodeString: true });
  fc.assert(
    fc.property(data, fc.uint8Array(), (...message) => serialize(message).length <= HEADER_BYTES + sizeOf(message)),
    { seed: 1 },
  );
});
