import type { TypeDefinition } from "../definition.ts";

export const JSON_TYPES: readonly TypeDefinition[] = [];
