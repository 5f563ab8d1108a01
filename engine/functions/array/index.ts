import type { Entry } from "../entry.ts";
import { BUILD_FUNCTIONS } from "./build.ts";
import { REORDER_FUNCTIONS } from "./reorder.ts";
import { SEARCH_FUNCTIONS } from "./search.ts";
import { SUBSCRIPT_FUNCTIONS } from "./subscript.ts";
import { TEXT_FUNCTIONS } from "./text.ts";

export const ARRAY_FUNCTIONS: readonly Entry[] = [
  ...SUBSCRIPT_FUNCTIONS,
  ...BUILD_FUNCTIONS,
  ...SEARCH_FUNCTIONS,
  ...REORDER_FUNCTIONS,
  ...TEXT_FUNCTIONS,
];
