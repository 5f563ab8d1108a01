// Objects as SQL. Each function gives NULL for an OID of no such object, which is every OID for a kind that we lack.
import type { SequenceState } from "../../catalog/activity.ts";
import { spellPart } from "../../catalog/indexes.ts";
import {
  constraintDefinition,
  indexDefinition,
  viewDefinition,
  withShortNames,
} from "../../catalog/system/definitions.ts";
import type { Class } from "../../catalog/system/objects.ts";
import { isVisible, qualifiedName, requireClass, shortestName } from "../../catalog/system/search.ts";
import { snapshotOf } from "../../catalog/system/shipment.ts";
import type { Environment } from "../../environment.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import type { Entry } from "../entry.ts";
import { sequenceNamed } from "../general/sequences.ts";
import { scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";
import type { CallContext } from "../signature.ts";
import { NAMES, STABLE } from "./options.ts";

function namer(shortest: boolean, environment: Environment): (relation: Class) => string {
  return shortest ? (relation) => shortestName(relation, environment) : qualifiedName;
}

function constraint(oid: number, pretty: boolean, { environment }: CallContext): string | null {
  const found = snapshotOf(environment).constraints.get(oid);
  return found
    ? withShortNames(constraintDefinition(found, pretty, namer(true, environment)), environment.searchPath)
    : null;
}

function index(oid: number, column: number, pretty: boolean, { environment }: CallContext): string | null {
  const found = snapshotOf(environment).classes.get(oid)?.indexed;
  if (found === undefined) return null;
  if (column === 0)
    return withShortNames(indexDefinition(found, pretty, namer(pretty, environment)), environment.searchPath);
  const { parts, included = [] } = found;
  return [...parts.map((part) => spellPart(part, pretty)), ...included.map(quoteIdentifier)][column - 1] ?? "";
}

function viewOnPath(found: Class, environment: Environment): string | null {
  return viewDefinition(found, (name) => {
    const relation = snapshotOf(environment).findClass(name);
    return relation !== undefined && isVisible(relation, environment);
  });
}

function view(which: number | string, { environment }: CallContext): string | null {
  const found =
    typeof which === "string" ? requireClass(which, environment) : snapshotOf(environment).classes.get(which);
  return found ? viewOnPath(found, environment) : null;
}

function rule(oid: number, pretty: boolean, { environment }: CallContext): string | null {
  const found = snapshotOf(environment).rules.get(oid);
  if (found === undefined) return null;
  const name = namer(pretty, environment)(found);
  return `CREATE RULE "_RETURN" AS\n    ON SELECT TO ${name} DO INSTEAD ${viewOnPath(found, environment) ?? " NOTHING;"}`;
}

/** A pg_node_tree is the expression's text, in the form that is not pretty. */
function expression(text: string, oid: number, pretty: boolean, { environment }: CallContext): string {
  const table = pretty ? snapshotOf(environment).classes.get(oid) : undefined;
  const known = [
    ...(table?.constraints ?? []).map((each) => (each.kind === "check" ? each.condition : undefined)),
    ...Array.from(table?.notes.values() ?? [], (note) => note.default),
    ...(table?.indexes ?? []).map(({ indexed }) => indexed.predicate),
  ];
  return withShortNames(known.find((each) => each?.sql === text)?.pretty ?? text, environment.searchPath);
}

function userName(oid: number, { environment }: CallContext): string {
  return snapshotOf(environment).rolesByOid.get(oid)?.name ?? `unknown (OID=${oid})`;
}

function serialSequence(name: string, column: string, { environment }: CallContext): string | null {
  const table = requireClass(name, environment);
  const found = [...table.schema.classes.values()].find(({ description: { sequence } }) => {
    return sequence?.ownedBy?.table === table.name && sequence.ownedBy.column === column;
  });
  return found ? qualifiedName(found) : null;
}

function stateOf(oid: number, { environment }: CallContext): SequenceState | undefined {
  return environment.catalog?.sequences?.get(oid);
}

function lastValue(oid: number, context: CallContext): bigint | null {
  sequenceNamed(oid, context.environment);
  const state = stateOf(oid, context);
  return state?.called ? state.last : null;
}

function sequenceData(oid: number, context: CallContext): { fields: (bigint | boolean | null)[] }[] {
  const state = stateOf(oid, context);
  return [{ fields: [state?.last ?? null, state?.called ?? null] }];
}

function isPublishable(oid: number, { environment }: CallContext): boolean | null {
  const found = snapshotOf(environment).classes.get(oid);
  return found ? found.kind === "table" && found.fact === undefined && found.description.schema !== "pg_temp" : null;
}

const OF_ABSENT_KINDS = [
  "triggerdef",
  "partkeydef",
  "partition_constraintdef",
  "statisticsobjdef",
  "statisticsobjdef_columns",
];

export const DEFINITION_FUNCTIONS: readonly Entry[] = [
  scalar("pg_get_constraintdef", ["oid"], "text", (oid, context) => constraint(oid, false, context), NAMES),
  scalar("pg_get_constraintdef", ["oid", "bool"], "text", constraint, NAMES),
  scalar("pg_get_indexdef", ["oid"], "text", (oid, context) => index(oid, 0, false, context), NAMES),
  scalar("pg_get_indexdef", ["oid", "int4", "bool"], "text", index, NAMES),
  ...(["oid", "text"] as const).flatMap((type) => [
    scalar("pg_get_viewdef", [type], "text", view, NAMES),
    scalar("pg_get_viewdef", [type, "bool"], "text", (which, _, context) => view(which, context), NAMES),
  ]),
  scalar("pg_get_viewdef", ["oid", "int4"], "text", (oid, _, context) => view(oid, context), NAMES),
  scalar("pg_get_ruledef", ["oid"], "text", (oid, context) => rule(oid, false, context), NAMES),
  scalar("pg_get_ruledef", ["oid", "bool"], "text", rule, NAMES),
  scalar(
    "pg_get_expr",
    ["pg_node_tree", "oid"],
    "text",
    (text, _, { environment }) => withShortNames(text, environment.searchPath),
    { ...STABLE, total: true },
  ),
  scalar("pg_get_expr", ["pg_node_tree", "oid", "bool"], "text", expression, NAMES),
  scalar("pg_get_userbyid", ["oid"], "name", userName, NAMES),
  scalar("pg_get_serial_sequence", ["text", "text"], "text", serialSequence, NAMES),
  scalar("pg_relation_is_publishable", ["regclass"], "bool", isPublishable, NAMES),
  ...OF_ABSENT_KINDS.map((kind) => scalar(`pg_get_${kind}`, ["oid"], "text", () => null, STABLE)),
  scalar("pg_get_triggerdef", ["oid", "bool"], "text", () => null, STABLE),
  scalar("pg_get_statisticsobjdef_expressions", ["oid"], "text[]", () => null, STABLE),
  scalar("pg_get_replica_identity_index", ["regclass"], "regclass", () => null, NAMES),
  scalar("pg_sequence_last_value", ["regclass"], "int8", lastValue, { ...STABLE, catalog: "sequences" }),
  setReturning("pg_get_sequence_data", ["regclass"], "record", sequenceData, {
    catalog: "sequences",
    outputs: [
      { name: "last_value", type: "int8" },
      { name: "is_called", type: "bool" },
    ],
  }),
  scalar("pg_partition_root", ["regclass"], "regclass", () => null, NAMES),
  setReturning("pg_partition_ancestors", ["regclass"], "regclass", () => [], {
    catalog: "names",
    outputs: [{ name: "relid", type: "regclass" }],
  }),
  setReturning("pg_partition_tree", ["regclass"], "record", () => [], {
    catalog: "names",
    outputs: [
      { name: "relid", type: "regclass" },
      { name: "parentrelid", type: "regclass" },
      { name: "isleaf", type: "bool" },
      { name: "level", type: "int4" },
    ],
  }),
];
