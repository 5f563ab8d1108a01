// Sequences belong to the session's thread, which lends them to a task through its environment.
import type { RelationName } from "../../catalog/description.ts";
import { snapshotOf } from "../../catalog/system/shipment.ts";
import type { Environment, SessionSequences } from "../../environment.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { INT8, TEXT } from "../../types/type.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import { type CallContext, keyOf } from "../signature.ts";

function sequencesOf({ sequences }: Environment): SessionSequences {
  if (sequences === undefined) throw notSupported("using a sequence in this place");
  return sequences;
}

export function sequenceNamed(oid: number, environment: Environment): RelationName {
  const found = snapshotOf(environment).classes.get(oid);
  if (found === undefined) throw new SqlError(SqlState.undefinedTable, `could not open relation with OID ${oid}`);
  if (found.kind === "sequence") return { schema: found.description.schema, name: found.name };
  throw new SqlError(SqlState.wrongObjectType, `cannot open relation "${found.name}"`, {
    detail: `This operation is not supported for ${found.kind === "index" ? "indexes" : `${found.kind}s`}.`,
  });
}

function next(oid: number, { environment }: CallContext): bigint {
  return sequencesOf(environment).next(sequenceNamed(oid, environment));
}

function current(oid: number, { environment }: CallContext): bigint {
  return sequencesOf(environment).current(sequenceNamed(oid, environment));
}

function set(oid: number, value: bigint, called: boolean, { environment }: CallContext): bigint {
  sequencesOf(environment).set(sequenceNamed(oid, environment), value, called);
  return value;
}

const BY_OID = { volatility: "volatile", catalog: "names" } as const;

const nextval = scalar("nextval", ["regclass"], "int8", next, BY_OID);
const nextByName = scalar(
  "next_in_sequence",
  ["text", "text"],
  "int8",
  (schema, name, { environment }) => sequencesOf(environment).nextDefault({ schema, name }),
  { volatility: "volatile", internal: true },
);

export const SEQUENCE_FUNCTIONS: readonly ScalarFunction[] = [
  nextval,
  nextByName,
  scalar("currval", ["regclass"], "int8", current, BY_OID),
  scalar("lastval", [], "int8", ({ environment }) => sequencesOf(environment).last(), { volatility: "volatile" }),
  scalar("setval", ["regclass", "int8"], "int8", (oid, value, context) => set(oid, value, true, context), BY_OID),
  scalar("setval", ["regclass", "int8", "bool"], "int8", set, BY_OID),
];

const KEYS = SEQUENCE_FUNCTIONS.map(keyOf);

export function callsSequences(expr: Expr): boolean {
  return expr.kind === "call" && KEYS.includes(expr.function);
}

/** Does what `nextval` does, without the statement having to list the catalog. */
export function nextValueOf({ schema, name }: RelationName): Expr {
  return {
    kind: "call",
    type: INT8,
    function: keyOf(nextByName),
    args: [constant(schema, TEXT), constant(name, TEXT)],
  };
}
