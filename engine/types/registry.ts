import type { Environment } from "../environment.ts";
import { notSupported } from "../errors.ts";
import { catalogTypes } from "./catalog/index.ts";
import { namings } from "./catalog/references.ts";
import { spellTypeOid, type TypeLookUps } from "./catalog/type-names.ts";
import { DATETIME_TYPES } from "./datetime/index.ts";
import type { TypeDefinition } from "./definition.ts";
import { ENUM_TYPE, enumName } from "./enum.ts";
import { JSON_TYPES } from "./json/index.ts";
import { NUMBER_TYPES } from "./number/index.ts";
import { STRING_TYPES } from "./string/index.ts";
import { structuredTypes } from "./structured/index.ts";
import { ARRAY_ALIASES, aliasedArray, arrayOf, enumerationOf, type SqlType, type TypeName } from "./type.ts";
import type { Datum } from "./value.ts";
import { VECTOR_TYPE } from "./vector.ts";

export const TYPE_LOOK_UPS: TypeLookUps = { definitionOf, findType, findTypeByOid, typeName };

/** How each of regclass and its kin finds and spells its objects. */
export const NAMINGS = namings(TYPE_LOOK_UPS);

export const TYPE_DEFINITIONS: readonly TypeDefinition[] = [
  ...NUMBER_TYPES,
  ...NUMBER_TYPES.filter(({ name }) => name === "oid").flatMap((oid) => catalogTypes(oid, NAMINGS)),
  ...STRING_TYPES,
  ...DATETIME_TYPES,
  ...JSON_TYPES,
  ENUM_TYPE,
  VECTOR_TYPE,
  ...structuredTypes(definitionOf),
];

const BY_NAME = new Map<string, TypeDefinition>(TYPE_DEFINITIONS.map((definition) => [definition.name, definition]));

const ALIASES = Object.keys(ARRAY_ALIASES) as (keyof typeof ARRAY_ALIASES)[];

export function definitionOf(type: { readonly name: TypeName }): TypeDefinition {
  const definition = BY_NAME.get(type.name);
  if (definition === undefined) throw notSupported(`type ${type.name}`);
  return definition;
}

function typeOf({ name }: TypeDefinition): SqlType | undefined {
  if (name === "array" || name === "enum") return undefined;
  return name === "record" ? { name, fields: [] } : { name };
}

/** By its name in pg_type, where `_int4` is the array of `int4`. */
export function findType(name: string): SqlType | undefined {
  const alias = ALIASES.find((each) => each === name);
  if (alias !== undefined) return aliasedArray(alias);
  const definition = BY_NAME.get(name.replace(/^_/, ""));
  const type = definition && typeOf(definition);
  return type && name.startsWith("_") ? arrayOf(type) : type;
}

export function findTypeByOid(oid: number): SqlType | undefined {
  const alias = ALIASES.find((each) => ARRAY_ALIASES[each].oid === oid);
  if (alias !== undefined) return aliasedArray(alias);
  const definition = TYPE_DEFINITIONS.find((each) => oid !== 0 && (each.oid === oid || each.arrayOid === oid));
  const type = definition && typeOf(definition);
  return type && definition.arrayOid === oid ? arrayOf(type) : type;
}

export function oidOf(type: SqlType): number {
  const enumeration = enumerationOf(type);
  if (enumeration) return type.name === "array" ? enumeration.arrayOid : enumeration.oid;
  if (type.name !== "array") return definitionOf(type).oid;
  return type.alias ? ARRAY_ALIASES[type.alias].oid : definitionOf(type.element).arrayOid;
}

/** The modifier that RowDescription carries: an array has its element's, and -1 means none. */
export function modifierOf(type: SqlType): number {
  if (type.name === "array") return modifierOf(type.element);
  return type.name === "record" ? -1 : (type.modifier ?? -1);
}

export function withoutModifier(type: SqlType): SqlType {
  if (modifierOf(type) === -1) return type;
  return type.name === "array" ? arrayOf(withoutModifier(type.element)) : ({ name: type.name } as SqlType);
}

/** The name that error messages use, without the modifier. */
export function typeName(type: SqlType): string {
  if (type.name === "enum" && type.enumeration) return enumName(type.enumeration);
  return type.name === "array" ? (type.alias ?? `${typeName(type.element)}[]`) : definitionOf(type).sqlName;
}

/** Of any of Postgres's built-in types, whether or not it has values here. */
export function typeNameOf(oid: number): string {
  return spellTypeOid(oid, TYPE_LOOK_UPS) ?? "???";
}

/** The name with the modifier, as `format_type` gives it. */
export function spellType(type: SqlType): string {
  if (type.name === "array") return type.alias ?? `${spellType(type.element)}[]`;
  const modifier = modifierOf(type);
  return (modifier >= 0 && definitionOf(type).modifier?.spell(modifier)) || typeName(type);
}

export function parseValue(text: string, type: SqlType, environment: Environment): Datum {
  return definitionOf(type).parse(text, type, environment);
}

export function formatValue(value: Datum, type: SqlType, environment: Environment): string {
  return definitionOf(type).format(value, type, environment);
}

/** Whether values can be sorted and grouped. */
export function isOrdered(type: SqlType): boolean {
  if (type.name === "array") return isOrdered(type.element);
  if (type.name === "record") return type.fields.every((field) => isOrdered(field.type));
  return definitionOf(type).compare !== undefined;
}

export function compareValues(a: Datum, b: Datum, type: SqlType): number {
  const definition = definitionOf(type);
  if (definition.compare === undefined) throw notSupported(`comparing values of type ${typeName(type)}`);
  return definition.compare(a, b, type);
}
