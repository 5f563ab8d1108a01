// has_table_privilege and its kin, each for a role by name, by OID or left out, and an object by name or by OID.
import { typeFactsByOid } from "../../catalog/system/facts.ts";
import type { Class } from "../../catalog/system/objects.ts";
import { Oid } from "../../catalog/system/oids.ts";
import { requireClass, requireRole, requireSchema } from "../../catalog/system/search.ts";
import { type CatalogNeed, routinesOf, snapshotOf } from "../../catalog/system/shipment.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { EVERYONE, type Privileges, rolesOf } from "../../security/privileges.ts";
import { PRIVILEGES, TABLE_PRIVILEGES } from "../../types/catalog/acl.ts";
import { parseValue } from "../../types/registry.ts";
import type { Value } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import type { CallContext, DeclaredType } from "../signature.ts";
import { STABLE } from "./options.ts";
import { requireDatabase, requireTablespace, TABLESPACES } from "./server.ts";

type Test = (privilege: string, holder: Privileges, role: string) => boolean;

interface ObjectKind {
  readonly privileges: readonly string[];
  readonly catalog?: CatalogNeed;
  /** Raises an error if there is none. */
  oidOf(name: string, environment: Environment): number;
  /** Undefined if there is no such object. */
  testFor(oid: number, environment: Environment): Test | undefined;
}

function names(letters: string): string[] {
  return Array.from(letters, (letter) => PRIVILEGES[letter]);
}

function missing(kind: string): ObjectKind["oidOf"] {
  return (name) => {
    throw new SqlError(SqlState.undefinedObject, `${kind} "${name}" does not exist`);
  };
}

function onRelation(letters: string, check: (relation: Class) => void = () => {}): ObjectKind {
  return {
    privileges: names(letters),
    oidOf: (name, environment) => requireClass(name, environment).oid,
    testFor(oid, environment) {
      const relation = snapshotOf(environment).classes.get(oid);
      if (relation !== undefined) check(relation);
      return relation && ((privilege, holder) => holder.onRelation(privilege, relation.description));
    },
  };
}

/** Of what everybody may use. */
function onBuiltIn(
  letter: string,
  type: "regtype" | "regprocedure",
  exists: (oid: number, environment: Environment) => boolean,
): ObjectKind {
  return {
    privileges: names(letter),
    catalog: "routines",
    oidOf: (name, environment) => parseValue(name, { name: type }, environment) as number,
    testFor: (oid, environment) => (exists(oid, environment) ? () => true : undefined),
  };
}

const LANGUAGES = ["internal", "c", "sql"];

const KINDS: Readonly<Record<string, ObjectKind>> = {
  table: onRelation(TABLE_PRIVILEGES),
  any_column: onRelation("arwx"),
  sequence: onRelation("rwU", ({ kind, name }) => {
    if (kind !== "sequence") throw new SqlError(SqlState.wrongObjectType, `"${name}" is not a sequence`);
  }),
  schema: {
    privileges: names("UC"),
    oidOf: (name, environment) => requireSchema(name, environment).oid,
    testFor(oid, environment) {
      const schema = snapshotOf(environment).schemasByOid.get(oid);
      return (
        schema && ((privilege, holder) => holder.onSchema(privilege, schema.name.replace(/^pg_temp_.*/, "pg_temp")))
      );
    },
  },
  database: {
    privileges: [...names("CTc"), "TEMP"],
    oidOf: requireDatabase,
    testFor: (oid) => (oid === Oid.database ? (privilege, holder) => holder.onDatabase(privilege) : undefined),
  },
  tablespace: {
    privileges: names("C"),
    oidOf: requireTablespace,
    testFor: (oid) => ([...TABLESPACES.values()].includes(oid) ? (_, holder) => holder.superuser : undefined),
  },
  language: {
    privileges: names("U"),
    oidOf: (name, environment) =>
      LANGUAGES.includes(name)
        ? Oid.internalLanguage + LANGUAGES.indexOf(name)
        : missing("language")(name, environment),
    testFor: (oid) => (LANGUAGES[oid - Oid.internalLanguage] ? () => true : undefined),
  },
  type: onBuiltIn(
    "U",
    "regtype",
    (oid, environment) => typeFactsByOid().has(oid) || snapshotOf(environment).rowTypes.has(oid),
  ),
  function: onBuiltIn("X", "regprocedure", (oid, environment) => routinesOf(environment).byOid.has(oid)),
  server: { privileges: names("U"), oidOf: missing("server"), testFor: () => undefined },
  foreign_data_wrapper: { privileges: names("U"), oidOf: missing("foreign-data wrapper"), testFor: () => undefined },
};

const MEMBERSHIP: ObjectKind = {
  privileges: ["USAGE", "MEMBER", "SET"],
  oidOf: (name, environment) => requireRole(name, environment).oid,
  testFor: (oid, environment) => (privilege, holder, role) => {
    const { roles, rolesByOid } = snapshotOf(environment);
    const group = rolesByOid.get(oid)?.name ?? "";
    return holder.superuser || rolesOf(role, [...roles.values()], privilege === "USAGE").has(group);
  },
};

/** Only a superuser may pass a privilege on. */
function holds(kind: ObjectKind, role: string, object: Value, list: string, environment: Environment): boolean | null {
  const oid = typeof object === "string" ? kind.oidOf(object, environment) : (object as number);
  const wanted = list.split(",").map((text) => {
    const [, privilege, option] = /^(.*?)( WITH (?:GRANT|ADMIN) OPTION)?$/s.exec(text.trim().toUpperCase()) ?? [];
    if (kind.privileges.includes(privilege)) return { privilege, option };
    throw new SqlError(SqlState.invalidParameterValue, `unrecognized privilege type: "${text.trim()}"`);
  });
  const test = kind.testFor(oid, environment);
  const holder = snapshotOf(environment).privilegesOf(role);
  return test
    ? wanted.some(({ privilege, option }) => (option ? holder.superuser : test(privilege, holder, role)))
    : null;
}

function roleName(role: Value, environment: Environment): string {
  if (typeof role === "string") return role === EVERYONE ? role : requireRole(role, environment).name;
  return snapshotOf(environment).rolesByOid.get(role as number)?.name ?? EVERYONE;
}

/** No privilege is granted on single columns, so an argument after the object's has no bearing on the answer. */
function overloads(name: string, kind: ObjectKind, objects: readonly (readonly DeclaredType[])[]): Entry[] {
  const roles: (readonly DeclaredType[])[] = [[], ["name"], ["oid"]];
  return roles.flatMap((role) =>
    objects.map((object) => {
      const call = (...args: unknown[]): boolean | null => {
        const [list, { environment }] = args.slice(-2) as [string, CallContext];
        const holder = role.length > 0 ? roleName(args[0] as Value, environment) : environment.user;
        return holds(kind, holder, args[role.length] as Value, list, environment);
      };
      return scalar(name, [...role, ...object, "text"], "bool", call, { ...STABLE, catalog: kind.catalog ?? "names" });
    }),
  );
}

const TABLE_AND_COLUMN = (["text", "oid"] as const).flatMap((table) =>
  (["text", "int2"] as const).map((column) => [table, column]),
);

export const PRIVILEGE_FUNCTIONS: readonly Entry[] = [
  ...Object.entries(KINDS).flatMap(([name, kind]) => overloads(`has_${name}_privilege`, kind, [["text"], ["oid"]])),
  ...overloads("has_column_privilege", KINDS.any_column, TABLE_AND_COLUMN),
  ...overloads("pg_has_role", MEMBERSHIP, [["name"], ["oid"]]),
  ...(["text", "oid"] as const).map((type) => scalar("row_security_active", [type], "bool", () => false, STABLE)),
];
