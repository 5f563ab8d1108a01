import type { Environment } from "../environment.ts";
import { notSupported } from "../errors.ts";
import { DATETIME_TYPES } from "./datetime/index.ts";
import type { TypeDefinition } from "./definition.ts";
import { JSON_TYPES } from "./json/index.ts";
import { NUMBER_TYPES } from "./number/index.ts";
import { regtypeFrom, type TypeLookUps } from "./regtype.ts";
import { STRING_TYPES } from "./string/index.ts";
import { structuredTypes } from "./structured/index.ts";
import { arrayOf, type SqlType, type TypeName } from "./type.ts";
import type { Datum } from "./value.ts";

export const TYPE_LOOK_UPS: TypeLookUps = { definitionOf, findType, findTypeByOid, typeName };

export const TYPE_DEFINITIONS: readonly TypeDefinition[] = [
  ...NUMBER_TYPES,
  ...NUMBER_TYPES.filter(({ name }) => name === "oid").map((oid) => regtypeFrom(oid, TYPE_LOOK_UPS)),
  ...STRING_TYPES,
  ...DATETIME_TYPES,
  ...JSON_TYPES,
  ...structuredTypes(definitionOf),
];

const BY_NAME = new Map<string, TypeDefinition>(TYPE_DEFINITIONS.map((definition) => [definition.name, definition]));

export function definitionOf(type: { readonly name: TypeName }): TypeDefinition {
  const definition = BY_NAME.get(type.name);
  if (definition === undefined) throw notSupported(`type ${type.name}`);
  return definition;
}

function typeOf({ name }: TypeDefinition): SqlType | undefined {
  if (name === "array") return undefined;
  return name === "record" ? { name, fields: [] } : { name };
}

/** By its name in pg_type, where `_int4` is the array of `int4`. */
export function findType(name: string): SqlType | undefined {
  const definition = BY_NAME.get(name.replace(/^_/, ""));
  const type = definition && typeOf(definition);
  return type && name.startsWith("_") ? arrayOf(type) : type;
}

export function findTypeByOid(oid: number): SqlType | undefined {
  const definition = TYPE_DEFINITIONS.find((each) => oid !== 0 && (each.oid === oid || each.arrayOid === oid));
  const type = definition && typeOf(definition);
  return type && definition.arrayOid === oid ? arrayOf(type) : type;
}

export function oidOf(type: SqlType): number {
  return type.name === "array" ? definitionOf(type.element).arrayOid : definitionOf(type).oid;
}

/** The modifier that RowDescription carries: an array has its element's, and -1 means none. */
export function modifierOf(type: SqlType): number {
  if (type.name === "array") return modifierOf(type.element);
  return type.name === "record" ? -1 : (type.modifier ?? -1);
}

/** The name that error messages use, without the modifier. */
export function typeName(type: SqlType): string {
  return type.name === "array" ? `${typeName(type.element)}[]` : definitionOf(type).sqlName;
}

/** The name with the modifier, as `format_type` gives it. */
export function spellType(type: SqlType): string {
  if (type.name === "array") return `${spellType(type.element)}[]`;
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
