// Measuring, cutting, searching and trimming text.
import { SqlError, SqlState } from "../../errors.ts";
import {
  characterCount,
  skipCharacters,
  sliceCharacters,
  utf8Length,
  withoutTrailingSpaces,
} from "../../types/string/characters.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import { endKernel, lengthKernel, positionKernel, substringKernel, trimKernel } from "./kernels.ts";
import { joinChecked } from "./size.ts";

const INT4_MAX = 2 ** 31 - 1;

function negativeLength(): SqlError {
  return new SqlError(SqlState.substringError, "negative substring length not allowed");
}

export function substring(text: string, start: number, count = Infinity): string {
  if (count < 0) throw negativeLength();
  return sliceCharacters(text, start - 1, start - 1 + count);
}

export function overlay(text: string, placed: string, start: number, count = characterCount(placed)): string {
  if (start <= 0) throw negativeLength();
  if (start + count > INT4_MAX) throw new SqlError(SqlState.numericValueOutOfRange, "integer out of range");
  return joinChecked([substring(text, 1, start - 1), placed, substring(text, start + count)]);
}

export function position(text: string, needle: string): number {
  const at = text.indexOf(needle);
  return at < 0 ? 0 : characterCount(text.slice(0, at)) + 1;
}

function left(text: string, count: number): string {
  return text.slice(0, skipCharacters(text, count < 0 ? characterCount(text) + count : count));
}

function right(text: string, count: number): string {
  return text.slice(skipCharacters(text, count < 0 ? -count : characterCount(text) - count));
}

/** Each function's name, and whether it trims the start and the end. */
export const TRIMS = [
  ["btrim", true, true],
  ["ltrim", true, false],
  ["rtrim", false, true],
] as const;

export function trim(text: string, unwanted: string, leading: boolean, trailing: boolean): string {
  const set = new Set(unwanted);
  const characters = [...text];
  const kept = (character: string): boolean => !set.has(character);
  const first = characters.findIndex(kept);
  if (first < 0) return "";
  return characters.slice(leading ? first : 0, trailing ? characters.findLastIndex(kept) + 1 : undefined).join("");
}

function trimFunctions([name, leading, trailing]: (typeof TRIMS)[number]): ScalarFunction[] {
  const options = { total: true, kernel: trimKernel(leading, trailing) };
  return [
    scalar(name, ["text"], "text", (text) => trim(text, " ", leading, trailing), options),
    scalar(name, ["text", "text"], "text", (text, unwanted) => trim(text, unwanted, leading, trailing), options),
  ];
}

export const PART_FUNCTIONS = [
  ...["length", "char_length", "character_length"].flatMap((name) => [
    scalar(name, ["text"], "int4", characterCount, { total: true, kernel: lengthKernel("characters") }),
    scalar(name, ["bpchar"], "int4", (text) => characterCount(withoutTrailingSpaces(text)), { total: true }),
  ]),
  ...(["text", "bpchar"] as const).map((type) =>
    scalar("octet_length", [type], "int4", utf8Length, { total: true, kernel: lengthKernel("bytes") }),
  ),
  scalar("bit_length", ["text"], "int4", (text) => utf8Length(text) * 8, { total: true }),
  ...["substring", "substr"].flatMap((name) => [
    scalar(name, ["text", "int4"], "text", (text, start) => substring(text, start), {
      total: true,
      kernel: substringKernel,
    }),
    scalar(name, ["text", "int4", "int4"], "text", substring, { kernel: substringKernel }),
  ]),
  scalar("left", ["text", "int4"], "text", left, { total: true, kernel: endKernel("left") }),
  scalar("right", ["text", "int4"], "text", right, { total: true, kernel: endKernel("right") }),
  scalar("overlay", ["text", "text", "int4"], "text", (text, placed, start) => overlay(text, placed, start)),
  scalar("overlay", ["text", "text", "int4", "int4"], "text", overlay),
  ...["position", "strpos"].map((name) =>
    scalar(name, ["text", "text"], "int4", position, { total: true, kernel: positionKernel }),
  ),
  ...TRIMS.flatMap(trimFunctions),
];
