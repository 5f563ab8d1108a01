// regclass and its kin: OIDs that are read and shown as the names of objects.
import { COLLATIONS } from "../../catalog/system/facts.ts";
import {
  findClass,
  noSuchClass,
  readQualified,
  requireRole,
  requireSchema,
  shortestName,
} from "../../catalog/system/search.ts";
import { routinesOf, snapshotOf } from "../../catalog/system/shipment.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { TypeDefinition } from "../definition.ts";
import { quoteIdentifier, splitQualifiedName } from "../string/identifier.ts";
import type { ReferenceTypeName } from "../type.ts";
import { findTypeOid, requireTypeOid, spellTypeOid, type TypeLookUps } from "./type-names.ts";

export interface Naming {
  readonly oids: readonly [type: number, array: number];
  /** Undefined if there is no such object, or several. */
  find(text: string, environment: Environment): number | undefined;
  /** Raises the error for a name that was not found. */
  fail(text: string, environment: Environment): unknown;
  spell(oid: number, environment: Environment): string | undefined;
}

function simpleName(text: string): string {
  const [name, ...rest] = splitQualifiedName(text);
  if (rest.length > 0) throw new SqlError(SqlState.invalidName, "invalid name syntax");
  return name;
}

function raise(code: SqlState, message: string): never {
  throw new SqlError(code, message);
}

/** A function or an operator. */
interface Callable {
  readonly oid: number;
  readonly name: string;
  readonly args: readonly number[];
  readonly inInformationSchema?: boolean;
}

interface Callables {
  list(environment: Environment): readonly Callable[];
  find(oid: number, environment: Environment): Callable | undefined;
  quote(name: string): string;
  missing(text: string): string;
  ambiguous(text: string): string;
}

const FUNCTIONS: Callables = {
  list: (environment) => routinesOf(environment).functions,
  find: (oid, environment) => routinesOf(environment).byOid.get(oid),
  quote: quoteIdentifier,
  missing: (text) => `function "${text}" does not exist`,
  ambiguous: (text) => `more than one function named "${text}"`,
};

const OPERATORS: Callables = {
  list: (environment) =>
    routinesOf(environment).operators.map(({ oid, oprname: name, oprleft, oprright }) => ({
      oid,
      name,
      args: [oprleft, oprright],
    })),
  find: (oid, environment) => OPERATORS.list(environment).find((each) => each.oid === oid),
  quote: (name) => name,
  missing: (text) => `operator does not exist: ${text}`,
  ambiguous: (text) => `more than one operator named ${text}`,
};

function schemaOf({ inInformationSchema }: Callable): string {
  return inInformationSchema ? "information_schema" : "pg_catalog";
}

function overloads(text: string, callables: Callables, environment: Environment): Callable[] {
  const { schema = "pg_catalog", name } = readQualified(text, environment);
  return callables.list(environment).filter((each) => each.name === name && schemaOf(each) === schema);
}

function byName(oids: Naming["oids"], callables: Callables): Naming {
  const spellings = new Map<number, string>();
  return {
    oids,
    find(text, environment) {
      const [first, second] = overloads(text, callables, environment);
      return second ? undefined : first?.oid;
    },
    fail: (text, environment) =>
      overloads(text, callables, environment).length > 1
        ? raise(SqlState.ambiguousFunction, callables.ambiguous(text))
        : raise(SqlState.undefinedFunction, callables.missing(text)),
    spell(oid, environment) {
      const found = spellings.has(oid) ? undefined : callables.find(oid, environment);
      if (found !== undefined) {
        const name = callables.quote(found.name);
        spellings.set(oid, overloads(name, callables, environment).length === 1 ? name : `${schemaOf(found)}.${name}`);
      }
      return spellings.get(oid);
    },
  };
}

function bySignature(oids: Naming["oids"], callables: Callables, lookUps: TypeLookUps): Naming {
  return {
    oids,
    find(text, environment) {
      if (!text.includes("(")) raise(SqlState.invalidTextRepresentation, "expected a left parenthesis");
      const [, name, list] =
        /^([^(]*)\((.*)\)\s*$/s.exec(text) ?? raise(SqlState.invalidTextRepresentation, "expected a right parenthesis");
      const types = list.trim() === "" ? [] : list.split(/,(?![^(]*\))/);
      const args = types.map((type) => (/^\s*none\s*$/i.test(type) ? 0 : requireTypeOid(type, lookUps, environment)));
      return overloads(name, callables, environment).find((each) => each.args.join() === args.join())?.oid;
    },
    fail: (text) => raise(SqlState.undefinedFunction, callables.missing(text)),
    spell(oid, environment) {
      const found = callables.find(oid, environment);
      if (found === undefined) return undefined;
      const types = found.args.map((type) => spellTypeOid(type, lookUps) ?? "NONE");
      return `${found.inInformationSchema ? "information_schema." : ""}${callables.quote(found.name)}(${types})`;
    },
  };
}

function quoted(named: { readonly name: string } | undefined): string | undefined {
  return named && quoteIdentifier(named.name);
}

export function namings(lookUps: TypeLookUps): Readonly<Record<ReferenceTypeName, Naming>> {
  return {
    regclass: {
      oids: [2205, 2210],
      find: (text, environment) => findClass(text, environment)?.oid,
      fail: noSuchClass,
      spell(oid, environment) {
        const found = snapshotOf(environment).classes.get(oid);
        return found && shortestName(found, environment);
      },
    },
    regtype: {
      oids: [2206, 2211],
      find: (text, environment) => findTypeOid(text, lookUps, environment),
      fail: (text, environment) => requireTypeOid(text, lookUps, environment),
      spell: (oid, environment) => spellTypeOid(oid, lookUps, environment),
    },
    regnamespace: {
      oids: [4089, 4090],
      find: (text, environment) => snapshotOf(environment).findSchema(simpleName(text))?.oid,
      fail: (text, environment) => requireSchema(simpleName(text), environment),
      spell: (oid, environment) => quoted(snapshotOf(environment).schemasByOid.get(oid)),
    },
    regrole: {
      oids: [4096, 4097],
      find: (text, environment) => snapshotOf(environment).roles.get(simpleName(text))?.oid,
      fail: (text, environment) => requireRole(simpleName(text), environment),
      spell: (oid, environment) => quoted(snapshotOf(environment).rolesByOid.get(oid)),
    },
    regcollation: {
      oids: [4191, 4192],
      find: (text, environment) => COLLATIONS.find(({ name }) => name === readQualified(text, environment).name)?.oid,
      fail: (text) =>
        raise(
          SqlState.undefinedObject,
          `collation "${splitQualifiedName(text).join(".")}" for encoding "UTF8" does not exist`,
        ),
      spell: (oid) => quoted(COLLATIONS.find((each) => each.oid === oid)),
    },
    regproc: byName([24, 1008], FUNCTIONS),
    regprocedure: bySignature([2202, 2207], FUNCTIONS, lookUps),
    regoper: byName([2203, 2208], OPERATORS),
    regoperator: bySignature([2204, 2209], OPERATORS, lookUps),
  };
}

/** `base` is the definition of `oid`. */
export function referenceType(name: ReferenceTypeName, naming: Naming, base: TypeDefinition): TypeDefinition {
  // "-" is an operator's name.
  const nothing = name.startsWith("regoper") ? "0" : "-";
  return {
    ...base,
    name,
    sqlName: name,
    oid: naming.oids[0],
    arrayOid: naming.oids[1],
    preferred: false,
    parse(text, type, environment) {
      if (text === nothing) return 0;
      if (/^\d+$/.test(text)) return base.parse(text, type, environment);
      return naming.find(text, environment) ?? (naming.fail(text, environment) as never);
    },
    format: (oid, _, environment) => (oid === 0 ? nothing : (naming.spell(oid as number, environment) ?? String(oid))),
  };
}
