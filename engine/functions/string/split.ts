import { SqlError, SqlState } from "../../errors.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { SqlArray } from "../../types/value.ts";
import { nonStrict, scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";
import { splitPartKernel } from "./kernels.ts";

function fieldsOf(text: string, separator: string): string[] {
  return separator === "" ? [text] : text.split(separator);
}

function splitPart(text: string, separator: string, number: number): string {
  if (number === 0) throw new SqlError(SqlState.invalidParameterValue, "field position must not be zero");
  return fieldsOf(text, separator).at(number > 0 ? number - 1 : number) ?? "";
}

/** A NULL separator splits into characters. */
function split(text: string | null, separator: string | null, nullText: string | null): (string | null)[] {
  if (text === null || text === "") return [];
  return (separator === null ? [...text] : fieldsOf(text, separator)).map((field) =>
    field === nullText ? null : field,
  );
}

function splitToArray(text: string | null, separator: string | null, nullText: string | null): SqlArray | null {
  return text === null ? null : listOf(split(text, separator, nullText));
}

export const SPLIT_FUNCTIONS = [
  scalar("split_part", ["text", "text", "int4"], "text", splitPart, { kernel: splitPartKernel }),
  nonStrict("string_to_array", ["text", "text"], "text[]", (text, separator) => splitToArray(text, separator, null)),
  nonStrict("string_to_array", ["text", "text", "text"], "text[]", splitToArray),
  setReturning("string_to_table", ["text", "text"], "text", (text, separator) => split(text, separator, null), {
    strict: false,
  }),
  setReturning("string_to_table", ["text", "text", "text"], "text", split, { strict: false }),
];
