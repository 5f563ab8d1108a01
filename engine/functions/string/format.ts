import { SqlError, SqlState } from "../../errors.ts";
import { parseInteger } from "../../types/number/input.ts";
import { characterCount } from "../../types/string/characters.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { nonStrict, scalar } from "../scalar.ts";
import { variadicTexts } from "./compose.ts";
import { quoteLiteral } from "./quote.ts";
import { repeatChecked, TextBuilder } from "./size.ts";

/** `%%`, or `%[position$][-][width | *[position$]]type`. Digits without a `$` are the width, and end the options. */
const SPECIFIER = /%%|%(?:(\d+)(?![\d$])|(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)(\$?))?)?)(.?)/gsu;
const HINT = { hint: 'For a single "%" use "%%".' };

function invalid(message: string, more = {}): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message, more);
}

function inRange(value: number): number {
  if (Math.abs(value) < 2 ** 31) return value;
  throw new SqlError(SqlState.numericValueOutOfRange, "number is out of range");
}

function positionOf(digits: string | undefined): number | undefined {
  if (digits === undefined) return undefined;
  if (Number(digits) === 0) throw invalid("format specifies argument 0, but arguments are numbered from 1");
  return inRange(Number(digits));
}

function convert(type: string, text: string | null): string {
  if (type === "s") return text ?? "";
  if (type === "L") return quoteLiteral(text);
  if (text !== null) return quoteIdentifier(text);
  throw new SqlError(SqlState.nullValueNotAllowed, "null values cannot be formatted as an SQL identifier");
}

/** `take` gives the argument at a position, or else the one after the last taken. */
function expand(specifier: RegExpExecArray, take: (position?: number) => string | null): string {
  const [whole, bareWidth, valueDigits, minus, digits, star, widthDigits, dollar, type] = specifier;
  if (whole === "%%") return "%";
  const [valueAt, widthAt] = [positionOf(valueDigits), positionOf(widthDigits)];
  let width = inRange(Number(bareWidth ?? digits ?? 0));
  if (type === "") throw invalid("unterminated format() type specifier", HINT);
  if (dollar === "") throw invalid('width argument position must be ended by "$"');
  if (!"sIL".includes(type)) throw invalid(`unrecognized format() type specifier "${type}"`, HINT);
  if (star) width = inRange(Number(parseInteger(take(widthAt) ?? "0", 32, "integer")));
  const text = convert(type, take(valueAt));
  const padding = repeatChecked(" ", Math.abs(width) - characterCount(text));
  return minus || width < 0 ? text + padding : padding + text;
}

function format(template: string, args: readonly (string | null)[]): string {
  let taken = 0;
  const take = (position = taken + 1): string | null => {
    if (position > args.length) throw invalid("too few arguments for format()");
    taken = position;
    return args[position - 1];
  };
  const result = new TextBuilder();
  let copied = 0;
  for (const specifier of template.matchAll(SPECIFIER)) {
    result.add(template.slice(copied, specifier.index) + expand(specifier, take));
    copied = specifier.index + specifier[0].length;
  }
  result.add(template.slice(copied));
  return result.text;
}

export const FORMAT_FUNCTIONS = [
  scalar("format", ["text"], "text", (template) => format(template, [])),
  nonStrict(
    "format",
    ["text", "any"],
    "text",
    (template, rest, context) => template && format(template, variadicTexts(rest, context)),
    {
      variadic: true,
      volatility: "stable",
    },
  ),
];
