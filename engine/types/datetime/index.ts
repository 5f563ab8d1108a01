import type { TypeDefinition } from "../definition.ts";

export const DATETIME_TYPES: readonly TypeDefinition[] = [];
