import type { Entry } from "../entry.ts";
import { ACL_FUNCTIONS } from "./acl.ts";
import { COMMENT_FUNCTIONS } from "./comments.ts";
import { DEFINITION_FUNCTIONS } from "./definitions.ts";
import { PRIVILEGE_FUNCTIONS } from "./privileges.ts";
import { REFERENCE_FUNCTIONS } from "./references.ts";
import { ROUTINE_FUNCTIONS } from "./routines.ts";
import { SERVER_FUNCTIONS } from "./server.ts";
import { SIZE_FUNCTIONS } from "./sizes.ts";
import { STANDARD_FUNCTIONS } from "./standard.ts";
import { VISIBILITY_FUNCTIONS } from "./visibility.ts";
import { ZONE_FUNCTIONS } from "./zones.ts";

export const CATALOG_FUNCTIONS: readonly Entry[] = [
  ...ACL_FUNCTIONS,
  ...COMMENT_FUNCTIONS,
  ...DEFINITION_FUNCTIONS,
  ...PRIVILEGE_FUNCTIONS,
  ...REFERENCE_FUNCTIONS,
  ...ROUTINE_FUNCTIONS,
  ...SERVER_FUNCTIONS,
  ...SIZE_FUNCTIONS,
  ...STANDARD_FUNCTIONS,
  ...VISIBILITY_FUNCTIONS,
  ...ZONE_FUNCTIONS,
];
