// Making documents from SQL values, in one row or over many. A jsonb is made by way of the json.

import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { quoteJson } from "../../types/json/jsonb.ts";
import { chunks } from "../../types/structured/shape.ts";
import type { RecordType, SqlType } from "../../types/type.ts";
import type { Datum, SqlArray, SqlRecord, Value } from "../../types/value.ts";
import { aggregate, type Reducer } from "../aggregate.ts";
import type { Entry } from "../entry.ts";
import { nonStrict, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { TextBuilder } from "../string/size.ts";
import { invalidParameter } from "./faults.ts";
import { type Document, type Flavor, forBothFlavors } from "./flavor.ts";
import { toJson, toJsonKey } from "./to-json.ts";

type Maker = Pick<Flavor<unknown>, "name" | "fromText">;

interface Rules {
  /** Elements and members whose value is NULL are left out. */
  readonly absentOnNull?: boolean;
  readonly uniqueKeys?: boolean;
}

/** The inside of an array or object. */
class Contents {
  private readonly builder = new TextBuilder();
  private readonly keys = new Set<string>();
  private readonly flavor: Maker;
  private readonly rules: Rules;
  private readonly environment: Environment;

  constructor(flavor: Maker, rules: Rules, { environment }: CallContext) {
    this.flavor = flavor;
    this.rules = rules;
    this.environment = environment;
  }

  element(value: Value, type: SqlType, prefix = "", separator = ", "): void {
    if (value === null && this.rules.absentOnNull) return;
    this.builder.add(`${this.builder.text && separator}${prefix}${toJson(value, type, this.environment)}`);
  }

  member(key: Datum, keyType: SqlType, value: Value, type: SqlType): void {
    const name = toJsonKey(key, keyType, this.environment);
    if (this.keys.has(name)) {
      const which = this.flavor.name === "json" ? `: ${name}` : "";
      throw new SqlError(SqlState.duplicateJsonObjectKeyValue, `duplicate JSON object key value${which}`);
    }
    if (this.rules.uniqueKeys) this.keys.add(name);
    this.element(value, type, `${name} : `);
  }

  between(open: string, close: string): Document {
    return this.flavor.fromText(open + this.builder.text + close);
  }
}

function nullKey(): SqlError {
  return new SqlError(SqlState.nullValueNotAllowed, "null value not allowed for object key");
}

function variadicTypes({ argumentTypes }: CallContext): SqlType[] {
  return (argumentTypes.at(-1) as RecordType).fields.map(({ type }) => type);
}

function buildArray(flavor: Maker, rules: Rules, values: Value, context: CallContext): Document | null {
  if (values === null) return null;
  const contents = new Contents(flavor, rules, context);
  for (const [index, type] of variadicTypes(context).entries())
    contents.element((values as SqlRecord).fields[index], type);
  return contents.between("[", "]");
}

function buildObject(flavor: Maker, rules: Rules, values: Value, context: CallContext): Document | null {
  if (values === null) return null;
  const { fields } = values as SqlRecord;
  if (fields.length % 2 !== 0) {
    const hint = `The arguments of ${flavor.name}_build_object() must consist of alternating keys and values.`;
    throw invalidParameter("argument list must have even number of elements", { hint });
  }
  const types = variadicTypes(context);
  const contents = new Contents(flavor, rules, context);
  for (let at = 0; at < fields.length; at += 2) {
    const key = fields[at];
    if (key === null)
      throw flavor.name === "json" ? nullKey() : invalidParameter(`argument ${at + 1}: key must not be null`);
    contents.member(key, types[at], fields[at + 1], types[at + 1]);
  }
  return contents.between("{", "}");
}

function gatherElements(flavor: Maker, rules: Rules, context: CallContext): Reducer<[Value], Document> {
  const [type] = context.argumentTypes;
  const structured = type.name === "array" || type.name === "record";
  let contents: Contents | undefined;
  return {
    add(value) {
      contents ??= new Contents(flavor, rules, context);
      contents.element(value, type, "", structured && value !== null ? ", \n " : ", ");
    },
    result: () => contents?.between("[", "]") ?? null,
  };
}

function gatherMembers(flavor: Maker, rules: Rules, context: CallContext): Reducer<[Value, Value], Document> {
  const [keyType, type] = context.argumentTypes;
  let contents: Contents | undefined;
  return {
    add(key, value) {
      if (key === null) throw flavor.name === "json" ? nullKey() : invalidParameter("field name must not be null");
      contents ??= new Contents(flavor, rules, context);
      contents.member(key, keyType, value, type);
    },
    result: () => contents?.between("{ ", " }") ?? null,
  };
}

function badShape(message: string): SqlError {
  return new SqlError(SqlState.arraySubscriptError, message);
}

function pairsOfOne({ dimensions, elements }: SqlArray): Value[][] {
  if (dimensions.length > 2) throw badShape("wrong number of array subscripts");
  if (dimensions.length === 2 && dimensions[1].length !== 2) throw badShape("array must have two columns");
  if (elements.length % 2 !== 0) throw badShape("array must have even number of elements");
  return chunks(elements, 2);
}

function pairsOfTwo(keys: SqlArray, values: SqlArray): Value[][] {
  if (keys.dimensions.length > 1 || keys.dimensions.length !== values.dimensions.length)
    throw badShape("wrong number of array subscripts");
  if (keys.elements.length !== values.elements.length) throw badShape("mismatched array dimensions");
  return keys.elements.map((key, index) => [key, values.elements[index]]);
}

function objectOfTexts(flavor: Maker, pairs: readonly Value[][]): Document {
  const members = pairs.map(([key, value]) => {
    if (key === null) throw nullKey();
    return `${quoteJson(key as string)} : ${value === null ? "null" : quoteJson(value as string)}`;
  });
  return flavor.fromText(`{${members.join(", ")}}`);
}

const STABLE = { volatility: "stable" } as const;

function argumentToJson(value: Datum, pretty: boolean, { argumentTypes, environment }: CallContext): string {
  return toJson(value, argumentTypes[0], environment, pretty);
}

function builders(flavor: Maker): Entry[] {
  const { name } = flavor;
  return [
    scalar(
      `to_${name}`,
      ["anyelement"],
      name,
      (value, context) => flavor.fromText(argumentToJson(value, false, context)),
      STABLE,
    ),
    scalar(`${name}_build_array`, [], name, () => flavor.fromText("[]")),
    scalar(`${name}_build_object`, [], name, () => flavor.fromText("{}")),
    scalar(`${name}_object`, ["text[]"], name, (array) => objectOfTexts(flavor, pairsOfOne(array))),
    scalar(`${name}_object`, ["text[]", "text[]"], name, (keys, values) =>
      objectOfTexts(flavor, pairsOfTwo(keys, values)),
    ),
  ];
}

/** Each set of rules, by the suffix that it gives to names. */
const VARIANTS: Readonly<Record<string, Rules>> = {
  "": {},
  _strict: { absentOnNull: true },
  _unique: { uniqueKeys: true },
  _unique_strict: { uniqueKeys: true, absentOnNull: true },
};

/** In Postgres the builders of one row have variants only by way of JSON_ARRAY() and JSON_OBJECT(). */
function variants(flavor: Maker, suffix: string, rules: Rules): Entry[] {
  const { name } = flavor;
  const variadic = { ...STABLE, variadic: true, internal: suffix !== "" };
  const objects = [
    nonStrict(
      `${name}_build_object${suffix}`,
      ["any"],
      name,
      (values, context) => buildObject(flavor, rules, values, context),
      variadic,
    ),
    aggregate(`${name}_object_agg${suffix}`, ["any", "any"], name, (context) => gatherMembers(flavor, rules, context), {
      keepsValues: true,
      strict: false,
      argumentNames: ["key", "value"],
    }),
  ];
  if (rules.uniqueKeys) return objects;
  return [
    ...objects,
    nonStrict(
      `${name}_build_array${suffix}`,
      ["any"],
      name,
      (values, context) => buildArray(flavor, rules, values, context),
      variadic,
    ),
    aggregate(`${name}_agg${suffix}`, ["anyelement"], name, (context) => gatherElements(flavor, rules, context), {
      keepsValues: true,
      strict: false,
    }),
  ];
}

export const BUILD_FUNCTIONS = [
  ...forBothFlavors((flavor) => [
    ...builders(flavor),
    ...Object.entries(VARIANTS).flatMap(([suffix, rules]) => variants(flavor, suffix, rules)),
  ]),
  ...(
    [
      ["array_to_json", "anyarray"],
      ["row_to_json", "record"],
    ] as const
  ).flatMap(([name, type]) => [
    scalar(name, [type], "json", (value, context) => argumentToJson(value, false, context), STABLE),
    scalar(name, [type, "bool"], "json", argumentToJson, STABLE),
  ]),
];
