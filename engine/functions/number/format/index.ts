import { DOUBLE, REAL } from "../../../types/number/float.ts";
import { type ScalarFunction, scalar } from "../../scalar.ts";
import type { CallContext } from "../../signature.ts";
import { BIGINT, INTEGER } from "../integers.ts";
import { parseTemplate, type Template } from "./template.ts";
import { floatToChar, integerToChar, numericToChar } from "./to-char.ts";
import { toNumber } from "./to-number.ts";

const lastTemplates = new WeakMap<CallContext, { readonly text: string; readonly template: Template }>();

function templateOf(text: string, context: CallContext): Template {
  const last = lastTemplates.get(context);
  if (last?.text === text) return last.template;
  const template = parseTemplate(text);
  lastTemplates.set(context, { text, template });
  return template;
}

const STABLE = { volatility: "stable" } as const;

export const NUMBER_FORMATTING: readonly ScalarFunction[] = [
  scalar(
    "to_char",
    ["numeric", "text"],
    "text",
    (value, text, context) => numericToChar(value, templateOf(text, context)),
    STABLE,
  ),
  ...[INTEGER, BIGINT].map((type) =>
    scalar(
      "to_char",
      [type.name, "text"],
      "text",
      (value, text, context) => integerToChar(BigInt(value), type, templateOf(text, context)),
      STABLE,
    ),
  ),
  ...(
    [
      ["float4", REAL],
      ["float8", DOUBLE],
    ] as const
  ).map(([name, format]) =>
    scalar(
      "to_char",
      [name, "text"],
      "text",
      (value, text, context) => floatToChar(value, format, templateOf(text, context)),
      STABLE,
    ),
  ),
  scalar(
    "to_number",
    ["text", "text"],
    "numeric",
    (value, text, context) => (text === "" ? null : toNumber(value, templateOf(text, context))),
    STABLE,
  ),
];
