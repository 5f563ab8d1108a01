// What the search path shows. Each `_is_visible` function gives NULL for an OID of no such object.
import { COLLATIONS, FACTS, typeFactsByName, typeFactsByOid } from "../../catalog/system/facts.ts";
import { isVisible, searchedSchemas } from "../../catalog/system/search.ts";
import { routinesOf, snapshotOf } from "../../catalog/system/shipment.ts";
import type { Environment } from "../../environment.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { Entry } from "../entry.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import { NAMES, ROUTINES } from "./options.ts";

type Test = (oid: number, environment: Environment) => boolean | undefined;

function visibility(kind: string, test: Test, options = NAMES): ScalarFunction {
  const total = { ...options, total: true };
  return scalar(
    `pg_${kind}_is_visible`,
    ["oid"],
    "bool",
    (oid, { environment }) => test(oid, environment) ?? null,
    total,
  );
}

/** pg_catalog is always searched. */
function builtIn(list: (environment: Environment) => readonly { readonly oid: number }[]): Test {
  return (oid, environment) => list(environment).some((each) => each.oid === oid) || undefined;
}

const tableIsVisible: Test = (oid, environment) => {
  const relation = snapshotOf(environment).classes.get(oid);
  return relation && isVisible(relation, environment);
};

const typeIsVisible: Test = (oid, environment) => {
  const enumeration = snapshotOf(environment).enumerations.get(oid);
  if (enumeration !== undefined) return environment.searchPath.includes(enumeration.schema);
  const relation = snapshotOf(environment).rowTypes.get(oid);
  if (relation === undefined) return typeFactsByOid().has(oid) || undefined;
  return isVisible(relation, environment) && !typeFactsByName().has(relation.name);
};

const functionIsVisible: Test = (oid, environment) => {
  const routine = routinesOf(environment).byOid.get(oid);
  return routine && !routine.inInformationSchema;
};

function schemaNames(implicit: boolean, environment: Environment): string[] {
  return searchedSchemas(environment, implicit).map(({ name }) => name);
}

const ABSENT_KINDS = ["conversion", "statistics_obj", "ts_config", "ts_dict", "ts_parser", "ts_template"];

export const VISIBILITY_FUNCTIONS: readonly Entry[] = [
  scalar("current_schema", [], "name", ({ environment }) => schemaNames(false, environment)[0] ?? null, NAMES),
  scalar("current_schemas", ["bool"], "name[]", (all, { environment }) => listOf(schemaNames(all, environment)), NAMES),
  scalar(
    "pg_my_temp_schema",
    [],
    "oid",
    ({ environment }) => snapshotOf(environment).findSchema("pg_temp")?.oid ?? 0,
    NAMES,
  ),
  scalar("pg_is_other_temp_schema", ["oid"], "bool", () => false, { total: true }),
  visibility("table", tableIsVisible),
  visibility("type", typeIsVisible),
  visibility("function", functionIsVisible, ROUTINES),
  visibility(
    "operator",
    builtIn((environment) => routinesOf(environment).operators),
    ROUTINES,
  ),
  visibility(
    "collation",
    builtIn(() => COLLATIONS),
  ),
  visibility("opclass", builtIn(FACTS.operatorClasses)),
  visibility(
    "opfamily",
    builtIn(() => FACTS.operatorClasses().map(({ opcfamily }) => ({ oid: opcfamily }))),
  ),
  ...ABSENT_KINDS.map((kind) => visibility(kind, () => undefined)),
];
