// Evaluates a path lazily, so that a caller who wants one item meets no error that lies beyond it.

import { SqlError, SqlState } from "../../../errors.ts";
import { JSON_PATH_STEPS_MAX } from "../../../limits.ts";
import { isJsonArray, isJsonObject, objectOf } from "../../../types/json/jsonb.ts";
import {
  type Accessor,
  type Arithmetic,
  isPredicate,
  type JsonPath,
  type Path,
  type Predicate,
  type Subscript,
} from "../../../types/json/path/syntax.ts";
import { coefficientAt, decimalOf, negateDecimal } from "../../../types/number/decimal.ts";
import {
  addNumerics,
  divideNumerics,
  multiplyNumerics,
  remainderOfNumerics,
  subtractNumerics,
} from "../../../types/number/numeric.ts";
import type { Decimal, JsonNode, Numeric } from "../../../types/value.ts";
import { Budget } from "../../string/budget.ts";
import { unlessDataError } from "../faults.ts";
import { compareItems, matchesRegex } from "./compare.ts";
import { type Item, nodeOf, type Setting, type Variables } from "./item.ts";
import { applyMethod, isNumber } from "./methods.ts";

/** What `@` and `last` stand for. */
interface Place {
  readonly current: Item;
  readonly last: number;
  /** Whether an accessor that does not fit its item yields nothing, instead of an error. */
  readonly lenient: boolean;
}

const ARITHMETIC: Readonly<Record<Arithmetic, (a: Numeric, b: Numeric) => Numeric>> = {
  "+": addNumerics,
  "-": subtractNumerics,
  "*": multiplyNumerics,
  "/": divideNumerics,
  "%": remainderOfNumerics,
};

function childrenOf(node: JsonNode): readonly JsonNode[] | undefined {
  if (isJsonObject(node)) return [...node.values()];
  return isJsonArray(node) ? node : undefined;
}

/** `{last}` alone means the scalars at any depth. */
function* descendants(item: Item, first: number, last: number, budget: Budget): Generator<Item> {
  const leavesOnly = first === Infinity && last === Infinity;
  const stack = [{ item, level: 0 }];
  for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
    budget.spend(1);
    const { level } = top;
    const children = childrenOf(nodeOf(top.item));
    if (level >= first || (leavesOnly && level > 0 && children === undefined)) yield top.item;
    if (level < last) for (const child of children?.toReversed() ?? []) stack.push({ item: child, level: level + 1 });
  }
}

/** Accessors after `.**` meet items of every kind, so they are lenient in strict mode too. */
function followsDescendants(path: Path): boolean {
  return path.kind === "access" && (path.accessor.kind === "descendants" || followsDescendants(path.base));
}

/** Whether lax mode applies the accessor to an array's elements. */
function unwraps(accessor: Accessor): boolean {
  if (accessor.kind === "method") return accessor.name !== "type" && accessor.name !== "size";
  return accessor.kind === "member" || accessor.kind === "anyMember" || accessor.kind === "filter";
}

function misfit({ lenient }: Place, code: SqlState, message: string): [] {
  if (lenient) return [];
  throw new SqlError(code, message);
}

export class Evaluation {
  private readonly path: JsonPath;
  private readonly root: JsonNode;
  private readonly variables: Variables;
  private readonly setting: Setting;
  private readonly budget = new Budget(JSON_PATH_STEPS_MAX, "JSON path");
  /** For `.keyvalue()`: the root is 0, and other objects are numbered as they are met. */
  private readonly objectIds: Map<JsonNode, number>;

  constructor(path: JsonPath, root: JsonNode, variables: Variables, setting: Setting) {
    this.path = path;
    this.root = root;
    this.variables = variables;
    this.setting = setting;
    this.objectIds = new Map([[root, 0]]);
  }

  results(): Iterable<Item> {
    return this.items(this.path.root, { current: this.root, last: -1, lenient: !this.path.strict });
  }

  /** Strict mode looks at all the items, since any of them may raise an error. */
  hasAny(items: Iterable<Item>): boolean {
    return this.path.strict ? [...items].length > 0 : !items[Symbol.iterator]().next().done;
  }

  private *items(path: Path, place: Place): Generator<Item> {
    if (isPredicate(path)) {
      yield this.holds(path, place);
    } else if (path.kind === "access") {
      const inner = followsDescendants(path.base) ? { ...place, lenient: true } : place;
      const bases = unwraps(path.accessor) ? this.unwrapped(path.base, place) : this.items(path.base, place);
      for (const item of bases) {
        for (const found of this.access(item, path.accessor, inner)) {
          this.budget.spend(1);
          yield found;
        }
      }
    } else if (path.kind === "sign") {
      for (const item of [...this.unwrapped(path.operand, place)]) {
        if (!isNumber(item)) {
          throw new SqlError(
            SqlState.sqlJsonNumberNotFound,
            `operand of unary jsonpath operator ${path.op} is not a numeric value`,
          );
        }
        yield path.op === "-" ? negateDecimal(item) : item;
      }
    } else {
      yield this.single(path, place);
    }
  }

  private *unwrapped(path: Path, place: Place): Generator<Item> {
    for (const item of this.items(path, place)) {
      if (Array.isArray(item) && !this.path.strict) yield* item;
      else yield item;
    }
  }

  private single(path: Exclude<Path, Predicate | { kind: "access" | "sign" }>, place: Place): Item {
    switch (path.kind) {
      case "literal":
        return path.value;
      case "$":
        return this.root;
      case "@":
        return place.current;
      case "last":
        return decimalOf(place.last);
      case "variable":
        if (this.variables.has(path.name)) return this.variables.get(path.name) as Item;
        throw new SqlError(SqlState.undefinedObject, `could not find jsonpath variable "${path.name}"`);
      case "arithmetic": {
        const operands = [[...this.unwrapped(path.left, place)], [...this.unwrapped(path.right, place)]];
        const [left, right] = operands.map(([item, ...more], index) => {
          if (isNumber(item) && more.length === 0) return item;
          const message = `${index === 0 ? "left" : "right"} operand of jsonpath operator ${path.op} is not a single numeric value`;
          throw new SqlError(SqlState.singletonSqlJsonItemRequired, message);
        });
        return ARITHMETIC[path.op](left, right) as Decimal;
      }
    }
  }

  private access(item: Item, accessor: Accessor, place: Place): Iterable<Item> {
    const node = nodeOf(item);
    const needs = (code: SqlState, what: string, kind: string): [] =>
      misfit(place, code, `jsonpath ${what} can only be applied to an ${kind}`);
    // Lax mode takes anything else for an array of one.
    const array = isJsonArray(node) ? node : this.path.strict ? undefined : [item];
    switch (accessor.kind) {
      case "member":
        if (!isJsonObject(node)) return needs(SqlState.sqlJsonMemberNotFound, "member accessor", "object");
        if (node.has(accessor.key)) return [node.get(accessor.key) as JsonNode];
        return misfit(place, SqlState.sqlJsonMemberNotFound, `JSON object does not contain key "${accessor.key}"`);
      case "anyMember":
        return isJsonObject(node)
          ? node.values()
          : needs(SqlState.sqlJsonObjectNotFound, "wildcard member accessor", "object");
      case "anyElement":
        return array ?? needs(SqlState.sqlJsonArrayNotFound, "wildcard array accessor", "array");
      case "elements":
        return array
          ? this.elements(array, accessor.subscripts, place)
          : needs(SqlState.sqlJsonArrayNotFound, "array accessor", "array");
      case "descendants":
        return descendants(item, accessor.first, accessor.last, this.budget);
      case "filter":
        return this.holds(accessor.condition, { ...place, current: item }) ? [item] : [];
      case "method":
        if (accessor.name === "keyvalue") return this.keyValues(node);
        if (accessor.name !== "size") return [applyMethod(item, accessor, this.setting)];
        return array ? [decimalOf(array.length)] : needs(SqlState.sqlJsonArrayNotFound, "item method .size()", "array");
    }
  }

  private keyValues(node: JsonNode): Item[] {
    if (!isJsonObject(node)) {
      throw new SqlError(
        SqlState.sqlJsonObjectNotFound,
        "jsonpath item method .keyvalue() can only be applied to an object",
      );
    }
    const id = this.objectIds.get(node) ?? this.objectIds.size;
    this.objectIds.set(node, id);
    return Array.from(node, ([key, value]) => objectOf(Object.entries({ id: decimalOf(id), key, value })));
  }

  private index(path: Path, place: Place): number {
    const [item, ...more] = this.items(path, place);
    const fault = (what: string): SqlError =>
      new SqlError(SqlState.invalidSqlJsonSubscript, `jsonpath array subscript is ${what}`);
    if (!isNumber(item) || more.length > 0) throw fault("not a single numeric value");
    const index = Number(coefficientAt(item, 0, "trunc"));
    if (index !== (index | 0)) throw fault("out of integer range");
    return index;
  }

  private *elements(array: readonly Item[], subscripts: readonly Subscript[], outer: Place): Generator<Item> {
    const place = { ...outer, last: array.length - 1 };
    for (const subscript of subscripts) {
      const from = this.index(subscript.from, place);
      const to = subscript.to === undefined ? from : this.index(subscript.to, place);
      if (from < 0 || from > to || to > place.last)
        misfit(place, SqlState.invalidSqlJsonSubscript, "jsonpath array subscript is out of bounds");
      yield* array.slice(Math.max(from, 0), Math.max(to + 1, 0));
    }
  }

  /** Null is unknown, which is also what an error about the data comes to. */
  private holds(predicate: Predicate, place: Place): boolean | null {
    return unlessDataError(
      () => this.test(predicate, place),
      () => null,
    );
  }

  private test(predicate: Predicate, place: Place): boolean | null {
    switch (predicate.kind) {
      case "logic": {
        const deciding = predicate.op === "||";
        const left = this.holds(predicate.left, place);
        if (left === deciding) return left;
        const right = this.holds(predicate.right, place);
        return right === !deciding ? left : right;
      }
      case "not": {
        const holds = this.holds(predicate.operand, place);
        return holds === null ? null : !holds;
      }
      case "isUnknown":
        return this.holds(predicate.operand, place) === null;
      case "exists":
        return this.hasAny(this.items(predicate.operand, place));
      case "likeRegex":
        return this.some([...this.unwrapped(predicate.operand, place)], (item) =>
          matchesRegex(item, predicate.pattern, predicate.flags),
        );
      case "compare": {
        const { op } = predicate;
        const lefts = [...this.unwrapped(predicate.left, place)];
        const rights = [
          ...(op === "starts with" ? this.items(predicate.right, place) : this.unwrapped(predicate.right, place)),
        ];
        return this.some(lefts, (left) => this.some(rights, (right) => compareItems(op, left, right, this.setting)));
      }
    }
  }

  /** In strict mode one unknown outweighs any number of trues; in lax mode it is the other way round. */
  private some(items: readonly Item[], test: (item: Item) => boolean | null): boolean | null {
    const deciding = this.path.strict ? null : true;
    let outcome: boolean | null = false;
    for (const item of items) {
      this.budget.spend(1);
      const holds = test(item);
      if (holds === deciding) return holds;
      if (holds !== false) outcome = holds;
    }
    return outcome;
  }
}
