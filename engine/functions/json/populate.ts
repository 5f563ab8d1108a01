// Filling records from documents: the to_record and populate_record families.

import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { definitionOf, parseValue } from "../../types/registry.ts";
import { shaped } from "../../types/structured/shape.ts";
import type { ArrayType, RecordType, SqlType } from "../../types/type.ts";
import type { SqlArray, SqlRecord, Value } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { nonStrict, scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";
import type { CallContext } from "../signature.ts";
import { describe, invalidParameter, unlessDataError } from "./faults.ts";
import { type Document, type Flavor, forBothFlavors, JSONB_FLAVOR } from "./flavor.ts";

/** Applies the modifiers that a type's text input leaves alone. */
function fitted(value: Value, type: SqlType): Value {
  if (value === null || type.name === "record") return value;
  if (type.name === "array") {
    const array = value as SqlArray;
    return { ...array, elements: array.elements.map((element) => fitted(element, type.element)) };
  }
  return type.modifier === undefined
    ? value
    : (definitionOf(type).modifier?.apply(value, type.modifier, false) ?? value);
}

export class Populator<Node> {
  private readonly flavor: Flavor<Node>;
  private readonly environment: Environment;

  constructor(flavor: Flavor<Node>, environment: Environment) {
    this.flavor = flavor;
    this.environment = environment;
  }

  /** Fields that the object lacks keep their values in `base`. */
  record(node: Node, type: RecordType, base: Value): SqlRecord {
    const kind = this.flavor.kind(node);
    if (kind !== "object") throw invalidParameter(`cannot call populate_composite on ${describe(kind)}`);
    const fields = type.fields.map(({ name, type: fieldType }, index) => {
      const member = this.flavor.member(node, name);
      const kept = (base as SqlRecord | null)?.fields[index] ?? null;
      return member === undefined ? kept : this.value(member, fieldType, name, kept);
    });
    return { fields };
  }

  /** A JSON string is read as the type's text form, even for an array or a record. */
  value(node: Node, type: SqlType, key?: string, base: Value = null): Value {
    const { flavor } = this;
    if (flavor.kind(node) === "null") return null;
    const string = type.name === "json" || type.name === "jsonb" ? undefined : flavor.string(node);
    if (string === undefined && type.name === "array") return this.array(node, type, key);
    if (string === undefined && type.name === "record") return this.record(node, type, base);
    return fitted(parseValue(string ?? flavor.spell(node), type, this.environment), type);
  }

  /** The first elements decide the number of dimensions. */
  private array(root: Node, type: ArrayType, key: string | undefined): SqlArray {
    const lengths: number[] = [];
    for (
      let level = this.flavor.elements(root);
      level;
      level = level.length > 0 ? this.flavor.elements(level[0]) : undefined
    ) {
      lengths.push(level.length);
    }
    const values: Value[] = [];
    const visit = (node: Node, path: readonly number[]): void => {
      const elements = this.flavor.elements(node) ?? notAnArray(path, key);
      for (const [index, element] of elements.entries()) {
        if (path.length + 1 < lengths.length) visit(element, [...path, index]);
        else values.push(this.value(element, type.element));
      }
      if (elements.length === lengths[path.length]) return;
      const detail = "Multidimensional arrays must have sub-arrays with matching dimensions.";
      throw new SqlError(SqlState.invalidTextRepresentation, "malformed JSON array", { detail });
    };
    visit(root, []);
    return shaped(
      lengths.map((length) => ({ length, lowerBound: 1 })),
      values,
    );
  }
}

function notAnArray(path: readonly number[], key: string | undefined): never {
  const ofKey = key === undefined ? "" : ` of key "${key}"`;
  const place = path.length > 0 ? `array element [${path.join("][")}]${ofKey}` : ofKey && `value${ofKey}`;
  throw new SqlError(SqlState.invalidTextRepresentation, "expected JSON array", {
    hint: place ? `See the ${place}.` : undefined,
  });
}

function rowType(caller: string, type: SqlType): RecordType {
  if (type.name !== "record")
    throw new SqlError(SqlState.datatypeMismatch, `first argument of ${caller} must be a row type`);
  if (type.fields.length > 0) return type;
  throw new SqlError(SqlState.featureNotSupported, `could not determine row type for result of ${caller}`, {
    hint: "Provide a non-null record argument, or call the function in the FROM clause using a column definition list.",
  });
}

function populateRecord<Node>(
  flavor: Flavor<Node>,
  caller: string,
  base: Value,
  document: Document | null,
  context: CallContext,
): Value {
  const type = rowType(caller, context.resultType);
  return document === null
    ? base
    : new Populator(flavor, context.environment).record(flavor.open(document), type, base);
}

function populateRecords<Node>(
  flavor: Flavor<Node>,
  caller: string,
  base: Value,
  document: Document | null,
  context: CallContext,
): SqlRecord[] {
  const type = rowType(caller, context.resultType);
  if (document === null) return [];
  const root = flavor.open(document);
  const elements = flavor.elements(root);
  if (elements === undefined) {
    throw invalidParameter(
      `cannot call ${caller} on ${flavor.name === "json" ? describe(flavor.kind(root)) : "a non-array"}`,
    );
  }
  const populator = new Populator(flavor, context.environment);
  return elements.map((element) => {
    if (flavor.kind(element) !== "object") throw invalidParameter(`argument of ${caller} must be an array of objects`);
    return populator.record(element, type, base);
  });
}

function canPopulate(base: Value, document: Document | null, context: CallContext): boolean {
  const populating = { ...context, resultType: context.argumentTypes[0] };
  const populate = (): Value | undefined =>
    populateRecord(JSONB_FLAVOR, "jsonb_populate_record", base, document, populating);
  return unlessDataError(populate, () => undefined) !== undefined;
}

const STABLE = { volatility: "stable" } as const;

function populators<Node>(flavor: Flavor<Node>): Entry[] {
  const { name } = flavor;
  const [to, toSet, populate, populateSet] = ["to_record", "to_recordset", "populate_record", "populate_recordset"].map(
    (stem) => `${name}_${stem}`,
  );
  return [
    scalar(
      to,
      [name],
      "record",
      (document, context) => populateRecord(flavor, to, null, document, context) as SqlRecord,
      STABLE,
    ),
    setReturning(toSet, [name], "record", (document, context) =>
      populateRecords(flavor, toSet, null, document, context),
    ),
    nonStrict(
      populate,
      ["anyelement", name],
      "anyelement",
      (...args) => populateRecord(flavor, populate, ...args),
      STABLE,
    ),
    setReturning(
      populateSet,
      ["anyelement", name],
      "anyelement",
      (...args) => populateRecords(flavor, populateSet, ...args),
      { strict: false },
    ),
  ];
}

export const POPULATE_FUNCTIONS = [
  ...forBothFlavors(populators),
  nonStrict("jsonb_populate_record_valid", ["anyelement", "jsonb"], "bool", canPopulate, STABLE),
];
