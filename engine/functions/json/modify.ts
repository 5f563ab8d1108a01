// Changed copies of a jsonb: joining, deleting, setting and inserting.

import { SqlError, SqlState } from "../../errors.ts";
import { isJsonArray, isJsonObject, type JsonObject, objectOf } from "../../types/json/jsonb.ts";
import type { Jsonb, JsonNode, SqlArray, Value } from "../../types/value.ts";
import { nonStrict, scalar } from "../scalar.ts";
import { pathIndex } from "./extract.ts";
import { invalidParameter } from "./faults.ts";

/** What happens at the end of a path. `replace` leaves a missing place alone, where the others fill it. */
type Edit =
  { readonly action: "delete" } | { readonly action: "replace" | "set" | "before" | "after"; readonly value: JsonNode };

function concatenate({ root: left }: Jsonb, { root: right }: Jsonb): Jsonb {
  if (isJsonObject(left) && isJsonObject(right)) return { root: objectOf([...left, ...right]) };
  return { root: [left, right].flatMap((node) => (isJsonArray(node) ? node : [node])) };
}

function listed({ dimensions, elements }: SqlArray): readonly Value[] {
  if (dimensions.length <= 1) return elements;
  throw new SqlError(SqlState.arraySubscriptError, "wrong number of array subscripts");
}

function withoutKeys(root: JsonNode, keys: readonly Value[]): Jsonb {
  if (isJsonObject(root)) return { root: new Map([...root].filter(([key]) => !keys.includes(key))) };
  if (isJsonArray(root)) return { root: root.filter((node) => typeof node !== "string" || !keys.includes(node)) };
  throw invalidParameter("cannot delete from scalar");
}

function withoutIndex({ root }: Jsonb, index: number): Jsonb {
  if (isJsonArray(root)) return { root: editElement(root, index, { action: "delete" }) };
  throw invalidParameter(`cannot delete from ${isJsonObject(root) ? "object using integer index" : "scalar"}`);
}

function editElement(array: readonly JsonNode[], index: number, edit: Edit): readonly JsonNode[] {
  const at = index < 0 ? array.length + index : index;
  if (at < 0 || at >= array.length) {
    if (edit.action === "delete" || edit.action === "replace") return array;
    return at < 0 ? [edit.value, ...array] : [...array, edit.value];
  }
  if (edit.action === "delete") return array.toSpliced(at, 1);
  if (edit.action === "replace" || edit.action === "set") return array.with(at, edit.value);
  return array.toSpliced(edit.action === "after" ? at + 1 : at, 0, edit.value);
}

function editMember(object: JsonObject, key: string, edit: Edit): JsonNode {
  if (edit.action === "delete") return withoutKeys(object, [key]).root;
  if (!object.has(key) && edit.action === "replace") return object;
  if (object.has(key) && (edit.action === "before" || edit.action === "after")) {
    throw invalidParameter("cannot replace existing key", {
      hint: "Try using the function jsonb_set to replace key value.",
    });
  }
  return objectOf([...object, [key, edit.value]]);
}

function editNode(node: JsonNode, path: readonly Value[], level: number, edit: Edit): JsonNode {
  const key = path[level] as string | null;
  const element = `path element at position ${level + 1}`;
  if (key === null) throw new SqlError(SqlState.nullValueNotAllowed, `${element} is null`);
  const editOf = (child: JsonNode | undefined): Edit => {
    if (level === path.length - 1) return edit;
    return { action: "replace", value: child === undefined ? null : editNode(child, path, level + 1, edit) };
  };
  if (isJsonObject(node)) return editMember(node, key, editOf(node.get(key)));
  if (!isJsonArray(node)) return node;
  const index = pathIndex(key);
  if (index === undefined)
    throw new SqlError(SqlState.invalidTextRepresentation, `${element} is not an integer: "${key}"`);
  return editElement(node, index, editOf(node.at(index)));
}

function editPath({ root }: Jsonb, pathArray: SqlArray, edit: Edit): Jsonb {
  const path = listed(pathArray);
  if (!isJsonArray(root) && !isJsonObject(root)) {
    throw invalidParameter(`cannot ${edit.action === "delete" ? "delete" : "set"} path in scalar`);
  }
  const isEmpty = (isJsonArray(root) ? root.length : root.size) === 0;
  const unchanged = path.length === 0 || (isEmpty && (edit.action === "delete" || edit.action === "replace"));
  return { root: unchanged ? root : editNode(root, path, 0, edit) };
}

function deletePath(document: Jsonb, path: SqlArray): Jsonb {
  return editPath(document, path, { action: "delete" });
}

function set(document: Jsonb, path: SqlArray, { root: value }: Jsonb, create: boolean): Jsonb {
  return editPath(document, path, { action: create ? "set" : "replace", value });
}

function insert(document: Jsonb, path: SqlArray, { root: value }: Jsonb, after: boolean): Jsonb {
  return editPath(document, path, { action: after ? "after" : "before", value });
}

function setLax(
  document: Jsonb | null,
  path: SqlArray | null,
  value: Jsonb | null,
  create: boolean | null,
  onNull: string | null,
): Jsonb | null {
  if (document === null || path === null || create === null) return null;
  if (value !== null && onNull !== null) return set(document, path, value, create);
  switch (onNull) {
    case "use_json_null":
      return set(document, path, { root: null }, create);
    case "delete_key":
      return deletePath(document, path);
    case "return_target":
      return document;
    case "raise_exception":
      throw new SqlError(SqlState.nullValueNotAllowed, "JSON value must not be null", {
        detail: 'Exception was raised because null_value_treatment is "raise_exception".',
        hint: "To avoid, either change the null_value_treatment argument or ensure that an SQL NULL is not passed.",
      });
    default:
      throw invalidParameter(
        'null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"',
      );
  }
}

const EDITED = ["jsonb_in", "path", "replacement"];

export const MODIFY_FUNCTIONS = [
  ...["||", "jsonb_concat"].map((name) => scalar(name, ["jsonb", "jsonb"], "jsonb", concatenate)),
  ...["-", "jsonb_delete"].flatMap((name) => [
    scalar(name, ["jsonb", "text"], "jsonb", ({ root }, key) => withoutKeys(root, [key])),
    scalar(name, ["jsonb", "text[]"], "jsonb", ({ root }, keys) => withoutKeys(root, listed(keys)), {
      variadic: name !== "-",
    }),
    scalar(name, ["jsonb", "int4"], "jsonb", withoutIndex),
  ]),
  ...["#-", "jsonb_delete_path"].map((name) => scalar(name, ["jsonb", "text[]"], "jsonb", deletePath)),
  scalar("jsonb_set", ["jsonb", "text[]", "jsonb", "bool"], "jsonb", set, {
    argumentNames: [...EDITED, "create_if_missing"],
    defaults: ["true"],
  }),
  scalar("jsonb_insert", ["jsonb", "text[]", "jsonb", "bool"], "jsonb", insert, {
    argumentNames: [...EDITED, "insert_after"],
    defaults: ["false"],
  }),
  nonStrict("jsonb_set_lax", ["jsonb", "text[]", "jsonb", "bool", "text"], "jsonb", setLax, {
    argumentNames: [...EDITED, "create_if_missing", "null_value_treatment"],
    defaults: ["true", "use_json_null"],
  }),
];
