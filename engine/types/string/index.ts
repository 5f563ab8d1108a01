import type { TypeDefinition } from "../definition.ts";

export const STRING_TYPES: readonly TypeDefinition[] = [];
