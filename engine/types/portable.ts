import { REFERENCE_TYPE_NAMES, type SqlType } from "./type.ts";

/** Their text forms need the catalog, or cannot be read back. */
const CATALOG_TYPES: readonly string[] = [
  ...REFERENCE_TYPE_NAMES,
  ...["enum", "aclitem", "pg_node_tree", "pg_ndistinct", "pg_dependencies", "pg_mcv_list"],
];

/** Whether its values mean the same on another machine. */
export function isPortableType(type: SqlType): boolean {
  if (type.name === "array") return isPortableType(type.element);
  if (type.name === "record") return type.fields.every((field) => isPortableType(field.type));
  return !CATALOG_TYPES.includes(type.name);
}
