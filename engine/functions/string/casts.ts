import { SqlError, SqlState } from "../../errors.ts";
import { withoutTrailingSpaces } from "../../types/string/characters.ts";
import { byteOfChar, charOfByte, toName } from "../../types/string/text.ts";
import { cast, RELABEL, type ScalarOptions } from "../scalar.ts";
import { trimKernel } from "./kernels.ts";

const TOTAL: ScalarOptions = { total: true };
const UNPAD: ScalarOptions = { total: true, kernel: trimKernel(false, true) };

function same(text: string): string {
  return text;
}

function charOfInteger(value: number): string {
  if (value >= -128 && value <= 127) return charOfByte(value & 0xff);
  throw new SqlError(SqlState.numericValueOutOfRange, '"char" out of range');
}

export const STRING_CASTS = [
  cast("text", "varchar", "implicit", same, RELABEL),
  cast("text", "bpchar", "implicit", same, RELABEL),
  cast("text", "name", "implicit", toName, TOTAL),
  cast("varchar", "text", "implicit", same, RELABEL),
  cast("varchar", "bpchar", "implicit", same, RELABEL),
  cast("varchar", "name", "implicit", toName, TOTAL),
  cast("bpchar", "text", "implicit", withoutTrailingSpaces, UNPAD),
  cast("bpchar", "varchar", "implicit", withoutTrailingSpaces, UNPAD),
  cast("bpchar", "name", "implicit", (text) => withoutTrailingSpaces(toName(text)), TOTAL),
  ...(["text", "varchar", "bpchar"] as const).flatMap((to) => [
    cast("name", to, to === "text" ? "implicit" : "assignment", same, RELABEL),
    cast("char", to, to === "text" ? "implicit" : "assignment", same, TOTAL),
  ]),
  ...(["text", "varchar", "bpchar"] as const).map((from) =>
    cast(from, "char", "assignment", (text) => charOfByte(byteOfChar(text)), TOTAL),
  ),
  cast("char", "int4", "explicit", (text) => (byteOfChar(text) << 24) >> 24, TOTAL),
  cast("int4", "char", "explicit", charOfInteger),
];
