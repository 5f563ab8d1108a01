import type { Entry } from "../entry.ts";
import { BUILD_FUNCTIONS } from "./build.ts";
import { JSON_CASTS } from "./casts.ts";
import { CONTAIN_FUNCTIONS } from "./contain.ts";
import { EXTRACT_FUNCTIONS } from "./extract.ts";
import { INSPECT_FUNCTIONS } from "./inspect.ts";
import { MODIFY_FUNCTIONS } from "./modify.ts";
import { PATH_FUNCTIONS } from "./path/functions.ts";
import { STANDARD_FUNCTIONS } from "./path/standard.ts";
import { JSON_TABLE } from "./path/table.ts";
import { POPULATE_FUNCTIONS } from "./populate.ts";
import { REWRITE_FUNCTIONS } from "./rewrite.ts";

export const JSON_FUNCTIONS: readonly Entry[] = [
  ...JSON_CASTS,
  ...EXTRACT_FUNCTIONS,
  ...CONTAIN_FUNCTIONS,
  ...INSPECT_FUNCTIONS,
  ...BUILD_FUNCTIONS,
  ...MODIFY_FUNCTIONS,
  ...REWRITE_FUNCTIONS,
  ...POPULATE_FUNCTIONS,
  ...PATH_FUNCTIONS,
  ...STANDARD_FUNCTIONS,
  JSON_TABLE,
];
