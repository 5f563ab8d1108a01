import type { Providers } from "../provider.ts";
import { ACTIVITY } from "./activity.ts";
import { CLASSES } from "./classes.ts";
import { CONSTRAINTS } from "./constraints.ts";
import { DATABASE } from "./database.ts";
import { DEPENDENCIES } from "./dependencies.ts";
import { EXTENSIONS } from "./extensions.ts";
import { FUNCTIONS } from "./functions.ts";
import { ROLES } from "./roles.ts";
import { SEQUENCES } from "./sequences.ts";
import { SETTINGS } from "./settings.ts";
import { STANDARD_CONSTRAINTS } from "./standard-constraints.ts";
import { STANDARD_ROUTINES } from "./standard-routines.ts";
import { STANDARD_SCHEMAS } from "./standard-schemas.ts";
import { STANDARD_TABLES } from "./standard-tables.ts";
import { STATISTICS } from "./statistics.ts";
import { TYPES } from "./types.ts";

/** No name is in both pg_catalog and information_schema, whose relations are the "standard" ones. */
export const PROVIDERS: Providers = {
  ...ACTIVITY,
  ...CLASSES,
  ...CONSTRAINTS,
  ...DATABASE,
  ...DEPENDENCIES,
  ...EXTENSIONS,
  ...FUNCTIONS,
  ...ROLES,
  ...SEQUENCES,
  ...SETTINGS,
  ...STATISTICS,
  ...TYPES,
  ...STANDARD_CONSTRAINTS,
  ...STANDARD_ROUTINES,
  ...STANDARD_SCHEMAS,
  ...STANDARD_TABLES,
};
