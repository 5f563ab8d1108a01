import type { TypeDefinition } from "../definition.ts";

export const NUMBER_TYPES: readonly TypeDefinition[] = [];
