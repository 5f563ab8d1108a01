import { formatValue } from "../../types/registry.ts";
import type { SqlArray } from "../../types/value.ts";
import { nonStrict, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { joinChecked } from "../string/size.ts";
import { elementType } from "./search.ts";

/** NULL elements are left out unless `nullText` stands for them. */
function joinElements(
  { elements }: SqlArray,
  separator: string,
  nullText: string | null,
  context: CallContext,
): string {
  const type = elementType(context);
  const texts = elements.map((value) => (value === null ? nullText : formatValue(value, type, context.environment)));
  return joinChecked(
    texts.filter((text) => text !== null),
    separator,
  );
}

const STABLE = { volatility: "stable" } as const;

export const TEXT_FUNCTIONS = [
  scalar(
    "array_to_string",
    ["anyarray", "text"],
    "text",
    (array, separator, context) => joinElements(array, separator, null, context),
    STABLE,
  ),
  nonStrict(
    "array_to_string",
    ["anyarray", "text", "text"],
    "text",
    (array, separator, nullText, context) =>
      array === null || separator === null ? null : joinElements(array, separator, nullText, context),
    STABLE,
  ),
];
