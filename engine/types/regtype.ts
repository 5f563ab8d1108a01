// Types as values: regtype, and the reading of a type's name from a string.
import { SqlError, SqlState } from "../errors.ts";
import type { TypeDefinition } from "./definition.ts";
import { arrayOf, type SqlType, type TypeName } from "./type.ts";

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
  /^(?:pg_catalog\.)?(?:"(?<quoted>[^"]+)"|(?<words>[\w. ]+?)) ?(?:\((?<numbers>[-\d, ]+)\))?(?<zone> with(?:out)? time zone)?(?<array>(?: ?\[\d*\])+| array)?$/i;

/** Undefined if the text is well formed but names no type. */
export function readTypeName(text: string, { findType, definitionOf }: TypeLookUps): SqlType | undefined {
  const parts = TYPE_TEXT.exec(text.trim().replace(/\s+/g, " "))?.groups;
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

export function requireTypeName(text: string, lookUps: TypeLookUps): SqlType {
  const type = readTypeName(text, lookUps);
  if (type === undefined) throw new SqlError(SqlState.undefinedObject, `type "${text}" does not exist`);
  return type;
}

/** An oid that is read and shown as a type's name. */
export function regtypeFrom(oid: TypeDefinition, lookUps: TypeLookUps): TypeDefinition {
  const { definitionOf, findTypeByOid, typeName } = lookUps;
  return {
    ...oid,
    name: "regtype",
    sqlName: "regtype",
    oid: 2206,
    arrayOid: 2211,
    preferred: false,
    parse(text, type, environment) {
      if (text === "-") return 0;
      if (/^\d+$/.test(text)) return oid.parse(text, type, environment);
      const named = requireTypeName(text, lookUps);
      return named.name === "array" ? definitionOf(named.element).arrayOid : definitionOf(named).oid;
    },
    format(value) {
      const type = findTypeByOid(value as number);
      return type ? typeName(type) : value === 0 ? "-" : String(value);
    },
  };
}
