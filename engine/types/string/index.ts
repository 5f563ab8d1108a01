import type { TypeDefinition } from "../definition.ts";
import { BYTEA_TYPE } from "./bytea.ts";
import { TEXT_TYPES } from "./text.ts";
import { UUID_TYPE } from "./uuid.ts";

export const STRING_TYPES: readonly TypeDefinition[] = [...TEXT_TYPES, BYTEA_TYPE, UUID_TYPE];
