import type { TypeDefinition } from "../definition.ts";
import { arrayType } from "./array.ts";
import type { LookUp } from "./member.ts";
import { recordType } from "./record.ts";

/** Arrays and records. They get the registry's look-up as an argument, since the registry imports them. */
export function structuredTypes(definitionOf: LookUp): readonly TypeDefinition[] {
  return [arrayType(definitionOf), recordType(definitionOf)];
}
