// What a statement needs to know of the catalog. It is told from the syntax, since binding itself never waits.
import type { FuncCall, SQLValueFunction, TypeName } from "libpg-query";
import { type CatalogNeed, needOfType } from "../catalog/system/shipment.ts";
import { overloadsOf } from "../functions/registry.ts";
import { namesOf } from "./ast.ts";

/** Of one part of a tree, which its parent holds under `key`. A call may be a cast: `regclass(name)`. */
export function needOfNode(key: string, node: object): CatalogNeed | undefined {
  if (key === "typeName") return needOfType(namesOf((node as TypeName).names).at(-1) ?? "");
  if (key === "SQLValueFunction") return (node as SQLValueFunction).op === "SVFOP_CURRENT_SCHEMA" ? "names" : undefined;
  if (key !== "FuncCall") return undefined;
  const name = namesOf((node as FuncCall).funcname).at(-1) ?? "";
  return overloadsOf(name).find(({ catalog }) => catalog)?.catalog ?? needOfType(name);
}
