// Opens a Parquet file under a table's fields, which are matched by id and never by name.
import { notSupported } from "../../errors.ts";
import { namingFile } from "../../storage/naming-file.ts";
import { type ObjectInfo, writtenOnceBy } from "../../storage/object-store.ts";
import { typeName } from "../../types/registry.ts";
import { numericShape, type SqlType, sameType } from "../../types/type.ts";
import { adaptColumns, type ColumnOrigin } from "../adapted.ts";
import type { OpenedFile } from "../format.ts";
import { check } from "../parquet/faults.ts";
import { footerOf } from "../parquet/footer.ts";
import type { Column, NamedNode, Node } from "../parquet/schema.ts";
import type { RemappedField, Remapping } from "../remapping.ts";
import type { Site } from "../table-format.ts";
import type { Entry, LoadedTable } from "./manifests.ts";
import type { MappedField } from "./metadata.ts";
import { columnsOf, type IcebergField, type IcebergType, sqlTypeOf } from "./schema.ts";
import { defaultAsJson, defaultValue, storedValue } from "./values.ts";

/** For a table's type, the others that a file may have it as. */
const PROMOTIONS: Readonly<Record<string, readonly string[] | undefined>> = {
  int4: ["int2"],
  int8: ["int2", "int4"],
  float8: ["float4"],
  text: ["json"],
  timestamp: ["date", "timestamptz"],
  timestamptz: ["timestamp"],
};

const UUID_BYTES = 16;

/** The name mapping's entries for the fields at one level. Undefined where the file has ids of its own. */
type Mapping = readonly MappedField[] | undefined;

function mappingOf(mapping: Mapping, name: string): MappedField | undefined {
  return mapping?.find(({ names }) => names.includes(name));
}

function inside(mapping: Mapping, name: string): Mapping {
  return mapping && (mappingOf(mapping, name)?.fields ?? []);
}

function byId<T extends NamedNode>(stored: readonly T[], mapping: Mapping): Map<number | undefined, T> {
  return new Map(stored.map((each) => [mapping ? mappingOf(mapping, each.name)?.id : each.fieldId, each]));
}

function structRemapping(
  stored: readonly NamedNode[],
  fields: readonly IcebergField[],
  mapping: Mapping,
): Remapping | undefined {
  const known = byId(stored, mapping);
  const remapped = fields.map(({ id, name, type, initialDefault }): RemappedField => {
    const own = known.get(id);
    if (own === undefined) return { name, json: defaultAsJson(initialDefault, type) };
    return { name, from: own.name, remapping: remappingOf(own.node, type, inside(mapping, own.name)) };
  });
  const isSame = remapped.every((field) => "from" in field && field.from === field.name && !field.remapping);
  return isSame && stored.length === fields.length ? undefined : { kind: "struct", fields: remapped };
}

/** Undefined if the stored values already have the type's fields. */
function remappingOf(node: Node, type: IcebergType, mapping: Mapping): Remapping | undefined {
  if (node.kind === "struct" && type.kind === "struct") return structRemapping(node.fields, type.fields, mapping);
  const each = (remapping: Remapping | undefined): Remapping | undefined => remapping && { kind: "each", remapping };
  if (node.kind === "list" && type.kind === "list") {
    // The pairs of a map have no level of their own in a name mapping.
    const within = mappingOf(mapping, "key") ? mapping : inside(mapping, "element");
    return each(remappingOf(node.element, type.element, within));
  }
  if (node.kind === "map" && type.kind === "map")
    return each(remappingOf(node.value, type.value, inside(mapping, "value")));
  check(
    type.kind === "primitive" && (node.kind === "leaf" || node.kind === "variant"),
    "a column is not nested as the table's is",
  );
  return undefined;
}

function isPromotion(from: SqlType, to: SqlType): boolean {
  if (from.name === "array" && to.name === "array") return isPromotion(from.element, to.element);
  if (sameType(from, to)) return numericShape(from)?.scale === numericShape(to)?.scale;
  return PROMOTIONS[to.name]?.includes(from.name) ?? false;
}

function originOf(column: Column, position: number, field: IcebergField, mapping: Mapping): ColumnOrigin {
  const type = sqlTypeOf(field.type);
  const remapping = remappingOf(column.node, field.type, inside(mapping, column.name));
  // Some writers leave out the annotation of a UUID.
  const isBareUuid = type.name === "uuid" && column.type.name === "bytea" && column.node.leaves[0].width === UUID_BYTES;
  if (isBareUuid) return { position, remapping: { kind: "relabel" } };
  const problem = `its column "${column.name}" is of type ${typeName(column.type)}, but the table's is ${typeName(type)}`;
  check(isPromotion(column.type, type), problem);
  return remapping ? { position, remapping } : position;
}

/** The value of a field that the file lacks. */
function absentOrigin(
  { id, type, initialDefault }: IcebergField,
  entry: Entry,
  { metadata }: LoadedTable,
): ColumnOrigin {
  const spec = metadata.specs.get(entry.specId) ?? [];
  const at = spec.findIndex(({ sourceId, transform }) => sourceId === id && transform === "identity");
  return { value: at < 0 ? defaultValue(initialDefault, type) : storedValue(entry.partition[at] ?? null, type) };
}

export function objectOf({ path, size }: Entry, { metadata, resolve }: LoadedTable): ObjectInfo {
  return { key: resolve(path), size, version: writtenOnceBy(`${metadata.uuid} ${size}`) };
}

/** A file of deletes must have every one of `fields`, which `isComplete` checks. */
export function openEntry(
  { store, formats }: Site,
  table: LoadedTable,
  entry: Entry,
  fields: readonly IcebergField[],
  { isComplete = false } = {},
): Promise<OpenedFile> {
  const object = objectOf(entry, table);
  return namingFile(object.key, async () => {
    const format = formats.find(({ name }) => name === entry.format);
    if (format?.name !== "parquet") throw notSupported(`an Iceberg file in the format ${entry.format.toUpperCase()}`);
    const footer = await footerOf(store, object);
    const hasIds = footer.columns.some(({ fieldId }) => fieldId !== undefined);
    const mapping = hasIds ? undefined : table.metadata.nameMapping;
    check(hasIds || mapping !== undefined, "it has no field ids, and its Iceberg table has no name mapping");
    const known = byId(footer.columns, mapping);
    const origins = fields.map((field) => {
      const column = known.get(field.id);
      check(column !== undefined || !isComplete, `it lacks the column "${field.name}"`);
      const isUnknown = field.type.kind === "primitive" && field.type.name === "unknown";
      if (column === undefined || isUnknown) return absentOrigin(field, entry, table);
      return originOf(column, footer.columns.indexOf(column), field, mapping);
    });
    return adaptColumns(await format.open(store, object), columnsOf(fields), origins);
  });
}
