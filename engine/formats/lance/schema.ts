// Lance's types are Arrow's, spelled as text, and are read as the same SQL types.
import { SCHEMA_DEPTH_MAX } from "../../limits.ts";
import * as Sql from "../../types/type.ts";
import { type ArrowField, fixedListType, type Kind, listType } from "../arrow/schema.ts";
import { check } from "../faults.ts";
import type { Message } from "./protobuf.ts";

export interface LanceField extends ArrowField {
  readonly id: number;
  /** As Lance spells it. The kind of a type that cannot be read is "none". */
  readonly logicalType: string;
  readonly isNullable: boolean;
  readonly children: readonly LanceField[];
}

type Meaning = readonly [kind: Kind, type: Sql.SqlType, width?: number, unit?: number];

const TIME_UNITS = ["s", "ms", "us", "ns"];
const UNREADABLE: Meaning = ["none", Sql.BYTEA];
const PRECISION_MAX = 76;

const SIMPLE_TYPES = new Map<string, Meaning>([
  ["null", ["null", Sql.TEXT]],
  ["bool", ["bool", Sql.BOOL]],
  ["int8", ["int", Sql.INT2, 1, 1]],
  ["int16", ["int", Sql.INT2, 2, 1]],
  ["int32", ["int", Sql.INT4, 4, 1]],
  ["int64", ["int", Sql.INT8, 8, 1]],
  ["uint8", ["int", Sql.INT2, 1]],
  ["uint16", ["int", Sql.INT4, 2]],
  ["uint32", ["int", Sql.INT8, 4]],
  ["uint64", ["int", Sql.numericType(20, 0), 8]],
  ["halffloat", ["float", Sql.FLOAT4, 2]],
  ["float", ["float", Sql.FLOAT4, 4]],
  ["double", ["float", Sql.FLOAT8, 8]],
  ["string", ["utf8", Sql.TEXT]],
  ["large_string", ["utf8", Sql.TEXT]],
  ["binary", ["binary", Sql.BYTEA]],
  ["large_binary", ["binary", Sql.BYTEA]],
  ["date32:day", ["date", Sql.DATE, 4, 0]],
  ["date64:ms", ["date", Sql.DATE, 8, 1]],
  ["time32:s", ["time", Sql.TIME, 4, 0]],
  ["time32:ms", ["time", Sql.TIME, 4, 1]],
  ["time64:us", ["time", Sql.TIME, 8, 2]],
  ["time64:ns", ["time", Sql.TIME, 8, 3]],
  ["struct", ["struct", Sql.JSONB]],
]);

function isSize(number: number): boolean {
  return Number.isInteger(number) && number > 0 && number < 2 ** 28;
}

function meaningOf(logicalType: string, children: readonly LanceField[], extension: string): Meaning {
  const [name, ...details] = logicalType.split(":");
  const [unit, size] = [TIME_UNITS.indexOf(details[0]), Number(details.at(-1))];
  if (/^(large_)?list(\.struct)?$/.test(name) && children.length === 1) return ["list", listType(children[0])];
  if (name === "map" && children.length === 1 && children[0].children.length === 2) return ["map", Sql.JSONB];
  if (name === "fixed_size_list" && isSize(size) && children[0].kind !== "struct")
    return ["fixedList", fixedListType(children[0], size), size];
  if (name === "fixed_size_binary" && isSize(size)) {
    return ["fixedBinary", extension === "arrow.uuid" && size === 16 ? Sql.UUID : Sql.BYTEA, size];
  }
  if (name === "timestamp" && unit >= 0)
    return ["timestamp", details[1] === "-" ? Sql.TIMESTAMP : Sql.TIMESTAMPTZ, 8, unit];
  if (name === "duration" && unit >= 0) return ["duration", Sql.INTERVAL, 8, unit];
  if (name === "dict") return SIMPLE_TYPES.get(details.slice(0, -2).join(":")) ?? UNREADABLE;
  if (name !== "decimal") return SIMPLE_TYPES.get(logicalType) ?? UNREADABLE;
  const [bits, precision, scale] = details.map(Number);
  const isValid =
    [32, 64, 128, 256].includes(bits) && precision > 0 && Math.max(precision, Math.abs(scale)) <= PRECISION_MAX;
  return isValid ? ["decimal", Sql.numericType(precision, scale), bits / 8, scale] : UNREADABLE;
}

type Declared = Pick<LanceField, "id" | "name" | "logicalType" | "isNullable" | "children">;

function fieldOf(declared: Declared, extension: string, depth: number): LanceField {
  check(depth <= SCHEMA_DEPTH_MAX, "its schema is nested too deeply");
  const { logicalType } = declared;
  // The item of a fixed-size list is no field of its own: the list's type spells it.
  const itemType = logicalType.split(":").slice(1, -1).join(":");
  const children =
    logicalType.split(":")[0] === "fixed_size_list"
      ? [fieldOf({ ...declared, logicalType: itemType, children: [] }, "", depth + 1)]
      : declared.children;
  const [kind, type, width = 0, unit = 0] = meaningOf(logicalType, children, extension);
  return { ...declared, children, kind, type, width, unit };
}

/** From a manifest's fields, each of which names its parent. */
export function readSchema(fields: readonly Message[]): LanceField[] {
  const byParent = new Map<number, Message[]>();
  for (const field of fields) {
    const [parent = 0] = field.integers(4);
    const siblings = byParent.get(parent) ?? [];
    siblings.push(field);
    byParent.set(parent, siblings);
  }
  check(new Set(fields.map((field) => field.size(3))).size === fields.length, "two of its fields have one id");
  const childrenOf = (parent: number, depth: number): LanceField[] =>
    (byParent.get(parent) ?? []).map((field) => {
      check(depth <= SCHEMA_DEPTH_MAX, "its schema is nested too deeply");
      const [id, name, logicalType] = [field.size(3), field.string(2), field.string(5)];
      const extension = field.messages(10).find((pair) => pair.string(1) === "ARROW:extension:name");
      const children = childrenOf(id, depth + 1);
      return fieldOf(
        { id, name, logicalType, isNullable: field.size(6) > 0, children },
        extension?.string(2) ?? "",
        depth,
      );
    });
  return childrenOf(-1, 1);
}

/** Whether the field's values lie in one column of a file. */
export function isLeaf({ kind }: LanceField): boolean {
  return kind !== "struct" && kind !== "list" && kind !== "map";
}

export function idsOf({ id, children }: LanceField): number[] {
  return [id, ...children.flatMap(idsOf)];
}
