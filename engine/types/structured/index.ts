import type { TypeDefinition } from "../definition.ts";
import type { SqlType } from "../type.ts";

/** Arrays and records. They get the registry's look-up as an argument, since the registry imports them. */
export function structuredTypes(_definitionOf: (type: SqlType) => TypeDefinition): readonly TypeDefinition[] {
  return [];
}
