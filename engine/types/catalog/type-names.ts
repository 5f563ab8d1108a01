// Between types and their names in strings.
import { typeFactsByName, typeFactsByOid } from "../../catalog/system/facts.ts";
import { findClass, findEnumeration, shortestName } from "../../catalog/system/search.ts";
import { snapshotOf } from "../../catalog/system/shipment.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { TypeDefinition } from "../definition.ts";
import { enumName } from "../enum.ts";
import { quoteIdentifier } from "../string/identifier.ts";
import { ARRAY_ALIASES, arrayOf, type SqlType, type TypeName } from "../type.ts";

/** The registry's look-ups, passed in because the registry imports this module. */
export interface TypeLookUps {
  definitionOf(type: { readonly name: TypeName }): TypeDefinition;
  findType(name: string): SqlType | undefined;
  findTypeByOid(oid: number): SqlType | undefined;
  typeName(type: SqlType): string;
}

/** The keywords of SQL's grammar, by the names that they stand for in pg_type. */
const KEYWORDS: readonly (readonly [RegExp, TypeName])[] = [
  [/^boolean$/, "bool"],
  [/^smallint$/, "int2"],
  [/^int(eger)?$/, "int4"],
  [/^bigint$/, "int8"],
  [/^real$/, "float4"],
  [/^(float|double precision)$/, "float8"],
  [/^dec(imal)?$/, "numeric"],
  [/^(national )?n?char(acter)? varying$/, "varchar"],
  [/^(national )?n?char(acter)?$/, "bpchar"],
  [/^time without time zone$/, "time"],
  [/^time with time zone$/, "timetz"],
  [/^timestamp without time zone$/, "timestamp"],
  [/^timestamp with time zone$/, "timestamptz"],
];

/** The binary digits of a float4. */
const REAL_PRECISION = 24;

const TYPE_TEXT =
  /^(?:"(?<quoted>[^"]+)"|(?<words>[\w. ]+?)) ?(?:\((?<numbers>[-\d, ]+)\))?(?<zone> with(?:out)? time zone)?(?<array>(?: ?\[\d*\])+| array)?$/i;

/** Takes off `pg_catalog.`, and quotes the name, since what follows a schema is never a keyword. */
function unqualified(text: string): string {
  const [, schema, quoted, word, rest] = /^\s*("\w+"|\w+)\s*\.\s*(?:"([^"]+)"|(\w+))(.*)$/s.exec(text) ?? [];
  const isBuiltIn = schema === '"pg_catalog"' || schema?.toLowerCase() === "pg_catalog";
  return (isBuiltIn ? `"${quoted ?? word.toLowerCase()}"${rest}` : text).trim();
}

/** Undefined if the text is well formed but names no type. */
export function readTypeName(text: string, { findType, definitionOf }: TypeLookUps): SqlType | undefined {
  const parts = TYPE_TEXT.exec(unqualified(text).replace(/\s+/g, " "))?.groups;
  if (parts === undefined) throw new SqlError(SqlState.syntaxError, `invalid type name "${text}"`);
  const { quoted, words = "", numbers, zone = "", array } = parts;
  const spelled = (words + zone).toLowerCase();
  const keyword = KEYWORDS.find(([pattern]) => pattern.test(spelled))?.[1];
  const parameters = numbers?.split(",").map(Number) ?? (keyword === "bpchar" ? [1] : undefined);
  const isReal = spelled === "float" && parameters !== undefined && parameters[0] <= REAL_PRECISION;
  const base = findType(quoted ?? (isReal ? "float4" : (keyword ?? spelled)));
  if (base === undefined) return undefined;
  const modifier =
    parameters && definitionOf(base).modifier?.read(base.name === "interval" ? [0x7fff, ...parameters] : parameters);
  const type = modifier === undefined ? base : ({ name: base.name, modifier } as SqlType);
  return array ? arrayOf(type) : type;
}

function noSuchType(text: string): SqlError {
  return new SqlError(SqlState.undefinedObject, `type "${text}" does not exist`);
}

export function requireTypeName(text: string, lookUps: TypeLookUps): SqlType {
  const type = readTypeName(text, lookUps);
  if (type === undefined) throw noSuchType(text);
  return type;
}

/** The names in SQL of types that have no values here, where they differ from those in pg_type. */
const SQL_NAMES: ReadonlyMap<string, string> = new Map([
  ["bit", "bit"],
  ["varbit", "bit varying"],
]);

/** Also finds the built-in types that have no values here, and the row types of relations. */
export function findTypeOid(text: string, lookUps: TypeLookUps, environment: Environment): number | undefined {
  const [, name, brackets] = /^\s*(.*?)\s*((?:\[\d*\]\s*)*)$/s.exec(text) ?? [];
  const bare = unqualified(name);
  const spelled = /^"[^"]*"$/.test(bare) ? bare.slice(1, -1) : bare.toLowerCase();
  const type = TYPE_TEXT.test(unqualified(text)) ? readTypeName(text, lookUps) : undefined;
  if (type?.name === "array")
    return type.alias ? ARRAY_ALIASES[type.alias].oid : lookUps.definitionOf(type.element).arrayOid;
  if (type !== undefined) return lookUps.definitionOf(type).oid;
  const fact = typeFactsByName().get([...SQL_NAMES].find(([, each]) => each === spelled)?.[0] ?? spelled);
  if (fact !== undefined) return brackets && fact.typarray ? fact.typarray : fact.oid;
  const isName = /^("[^"]*"|[^\s"])+$/.test(name);
  const enumeration = isName ? findEnumeration(name, environment) : undefined;
  if (enumeration !== undefined) return brackets ? enumeration.arrayOid : enumeration.oid;
  const relation = isName ? findClass(name, environment) : readTypeName(text, lookUps);
  return (relation && "rowType" in relation && (brackets ? relation.arrayType : relation.rowType)) || undefined;
}

export function requireTypeOid(text: string, lookUps: TypeLookUps, environment: Environment): number {
  const oid = findTypeOid(text, lookUps, environment);
  if (oid === undefined) throw noSuchType(text);
  return oid;
}

/** Without an environment, it knows only the built-in types. */
export function spellTypeOid(oid: number, lookUps: TypeLookUps, environment?: Environment): string | undefined {
  const type = lookUps.findTypeByOid(oid);
  if (type !== undefined) return lookUps.typeName(type);
  const fact = typeFactsByOid().get(oid);
  if (fact?.typname.startsWith("_")) return `${spellTypeOid(fact.typelem, lookUps)}[]`;
  if (fact !== undefined) return SQL_NAMES.get(fact.typname) ?? quoteIdentifier(fact.typname);
  const enumeration = environment && snapshotOf(environment).enumerations.get(oid);
  if (environment && enumeration) {
    return (
      enumName(enumeration, !environment.searchPath.includes(enumeration.schema)) +
      (oid === enumeration.arrayOid ? "[]" : "")
    );
  }
  const relation = environment && snapshotOf(environment).rowTypes.get(oid);
  return relation && shortestName(relation, environment) + (oid === relation.arrayType ? "[]" : "");
}
