// Joining, padding and rewriting text.
import { flatValidity, spellScaled } from "../../columnar/reshape.ts";
import { formatValue } from "../../types/registry.ts";
import { characterCount, sliceCharacters, withoutTrailingSpaces } from "../../types/string/characters.ts";
import type { RecordType, SqlType } from "../../types/type.ts";
import type { Datum, SqlRecord, Value } from "../../types/value.ts";
import { aggregate, type Reducer } from "../aggregate.ts";
import { type Kernel, nonStrict, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { concatKernel, joinTexts, replaceKernel } from "./kernels.ts";
import { joinChecked, repeatChecked, TextBuilder } from "./size.ts";

/** Types whose vectors are, or can be spelled as, their cast to text. */
const SPELLED_TYPES: readonly SqlType["name"][] = ["text", "varchar", "int2", "int4", "int8", "numeric"];

/** Argument `index` as a cast gives it, which for two types is not their text form. */
export function castToText(value: Datum, index: number, { argumentTypes, environment }: CallContext): string {
  const type = argumentTypes[index];
  if (type.name === "bool") return String(value);
  return type.name === "bpchar" ? withoutTrailingSpaces(value as string) : formatValue(value, type, environment);
}

/** The text forms of the arguments that a variadic "any" took. */
export function variadicTexts(rest: Value, { argumentTypes, environment }: CallContext): (string | null)[] {
  const { fields } = argumentTypes.at(-1) as RecordType;
  const values = (rest as SqlRecord | null)?.fields ?? [];
  return values.map((value, index) => (value === null ? null : formatValue(value, fields[index].type, environment)));
}

function concatAny(left: Datum, right: Datum, context: CallContext): string {
  return joinChecked([castToText(left, 0, context), castToText(right, 1, context)]);
}

/** Declines unless every argument is of a spelled type. */
function onSpelled(kernel: Kernel): Kernel {
  return (call) => {
    if (!call.context.argumentTypes.every(({ name }) => SPELLED_TYPES.includes(name))) return undefined;
    return kernel({ ...call, args: call.args.map((arg) => spellScaled(arg, call.rows, call.arena)) });
  };
}

const concatAllKernel: Kernel = (call) => joinTexts({ ...call, validity: 0 }, call.args);

const concatWithKernel: Kernel = (call) => {
  const [separator, ...parts] = call.args;
  return joinTexts({ ...call, validity: flatValidity(separator, call.rows, call.arena) }, parts, separator);
};

function concatWith(separator: string | null, rest: Value, context: CallContext): string | null {
  if (separator === null || rest === null) return null;
  return joinChecked(
    variadicTexts(rest, context).filter((text) => text !== null),
    separator,
  );
}

function pad(text: string, length: number, filler: string, before: boolean): string {
  const missing = length - characterCount(text);
  if (missing <= 0 || filler === "") return sliceCharacters(text, 0, length);
  const step = characterCount(filler);
  const padding = repeatChecked(filler, Math.floor(missing / step)) + sliceCharacters(filler, 0, missing % step);
  return joinChecked(before ? [padding, text] : [text, padding]);
}

function translate(text: string, from: string, to: string): string {
  const replacements = [...to];
  const table = new Map([...from].map((character, index) => [character, replacements[index] ?? ""] as const).reverse());
  return joinChecked(Array.from(text, (character) => table.get(character) ?? character));
}

/** Each value but the first is preceded by its own delimiter. */
function joinRows(): Reducer<[string | null, string | null], string> {
  let joined: TextBuilder | undefined;
  return {
    add(value, delimiter) {
      if (value === null) return;
      joined?.add(delimiter ?? "");
      joined ??= new TextBuilder();
      joined.add(value);
    },
    result: () => joined?.text ?? null,
  };
}

const VARIADIC = { variadic: true, volatility: "stable" } as const;
const ANY_OPERAND = { volatility: "stable", kernel: onSpelled(concatKernel) } as const;

export const COMPOSE_FUNCTIONS = [
  ...["||", "textcat"].map((name) =>
    scalar(name, ["text", "text"], "text", (a, b) => joinChecked([a, b]), { kernel: concatKernel }),
  ),
  scalar("||", ["text", "anynonarray"], "text", concatAny, ANY_OPERAND),
  scalar("||", ["anynonarray", "text"], "text", concatAny, ANY_OPERAND),
  nonStrict("concat", ["any"], "text", (rest, context) => concatWith("", rest, context), {
    ...VARIADIC,
    kernel: onSpelled(concatAllKernel),
  }),
  nonStrict("concat_ws", ["text", "any"], "text", concatWith, { ...VARIADIC, kernel: onSpelled(concatWithKernel) }),
  ...["lpad", "rpad"].flatMap((name) => [
    scalar(name, ["text", "int4"], "text", (text, length) => pad(text, length, " ", name === "lpad")),
    scalar(name, ["text", "int4", "text"], "text", (text, length, filler) =>
      pad(text, length, filler, name === "lpad"),
    ),
  ]),
  scalar("repeat", ["text", "int4"], "text", repeatChecked),
  scalar(
    "replace",
    ["text", "text", "text"],
    "text",
    (text, from, to) => (from === "" ? text : joinChecked(text.split(from), to)),
    {
      kernel: replaceKernel,
    },
  ),
  scalar("reverse", ["text"], "text", (text) => [...text].reverse().join(""), { total: true }),
  scalar("translate", ["text", "text", "text"], "text", translate),
  aggregate("string_agg", ["text", "text"], "text", joinRows, { strict: false, keepsValues: true }),
];
