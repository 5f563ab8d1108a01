import type { Node, TypeName } from "libpg-query";
import { shownColumns } from "../../catalog/relation.ts";
import { SqlState } from "../../errors.ts";
import { definitionOf, findType } from "../../types/registry.ts";
import { arrayOf, type ScalarTypeName, type SqlType } from "../../types/type.ts";
import { integerOf, namesOf, nodeAs } from "../ast.ts";
import { errorAt, notSupportedAt, relocated } from "../error.ts";
import type { Relations } from "../relations.ts";

/** Types that Postgres has and this engine does not. */
const MISSING_TYPE =
  /^_?(bit|varbit|money|xml|cidr|macaddr8?|point|line|lseg|box|path|polygon|circle|tsvector|tsquery|pg_snapshot|[tc]id|xid8|refcursor|cstring|(int2|oid)vector|(int[48]|num|ts|tstz|date)(multi)?range|reg(config|dictionary))$/;

/** QuestDB's names for types. A table of such a name goes first, as it would in Postgres. */
const QUESTDB_TYPES = new Map<string, ScalarTypeName>([
  ["byte", "int2"],
  ["short", "int2"],
  ["long", "int8"],
  ["double", "float8"],
  ["string", "text"],
  ["symbol", "text"],
]);

function baseType({ names, location }: TypeName, relations: Relations | undefined): SqlType {
  const parts = namesOf(names);
  const [name, schema] = parts.toReversed();
  const isBuiltIn = schema === undefined || schema === "pg_catalog";
  const isOfExtension = schema === "public" && name === "vector";
  const type = isBuiltIn || isOfExtension ? findType(name) : undefined;
  if (type !== undefined) return type;
  const enumeration = relations?.findEnumeration(schema, name);
  if (enumeration !== undefined) return { name: "enum", enumeration };
  const relation = relations?.find({ schemaname: schema, relname: name });
  if (relation !== undefined) return { name: "record", fields: shownColumns(relation) };
  const alias = schema === undefined ? QUESTDB_TYPES.get(name) : undefined;
  if (alias !== undefined) return { name: alias };
  if (isBuiltIn && MISSING_TYPE.test(name)) throw notSupportedAt(location, `type ${name}`);
  throw errorAt(location, SqlState.undefinedObject, `type "${parts.join(".")}" does not exist`);
}

function modifierParameter(node: Node, { location }: TypeName): number {
  const integer = integerOf(node);
  if (integer !== undefined) return integer;
  const literal = nodeAs(node, "A_Const");
  const text = literal?.sval?.sval ?? literal?.fval?.fval ?? namesOf(nodeAs(node, "ColumnRef")?.fields)[0];
  if (text === undefined) {
    throw errorAt(location, SqlState.syntaxError, "type modifiers must be simple constants or identifiers");
  }
  if (/^\s*[+-]?\d{1,9}\s*$/.test(text)) return Number(text);
  throw errorAt(location, SqlState.invalidTextRepresentation, `invalid input syntax for type integer: "${text}"`);
}

function withModifier(type: SqlType, name: TypeName): SqlType {
  if (name.typmods === undefined) return type;
  if (type.name === "array") return arrayOf(withModifier(type.element, name));
  const reader = definitionOf(type).modifier;
  if (reader === undefined || type.name === "record") {
    const message = `type modifier is not allowed for type "${namesOf(name.names).join(".")}"`;
    throw errorAt(name.location, SqlState.syntaxError, message);
  }
  const parameters = name.typmods.map((node) => modifierParameter(node, name));
  try {
    const modifier = reader.read(parameters);
    return modifier < 0 ? type : { name: type.name, modifier };
  } catch (error) {
    throw relocated(error, name.location);
  }
}

/** With `relations`, a table's name stands for the type of its rows. */
export function bindTypeName(name: TypeName, relations?: Relations): SqlType {
  const type = withModifier(baseType(name, relations), name);
  return name.arrayBounds === undefined ? type : arrayOf(type);
}
