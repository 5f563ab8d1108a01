// The rows of JSON_TABLE, before its columns are read from them.
import { parsePath } from "../../../types/json/path/parser.ts";
import type { JsonPath } from "../../../types/json/path/syntax.ts";
import type { JsonNode, SqlRecord, Value } from "../../../types/value.ts";
import { setReturning } from "../../set.ts";
import type { CallContext } from "../../signature.ts";
import { unlessDataError } from "../faults.ts";
import { Evaluation } from "./evaluate.ts";
import { nodeOf } from "./item.ts";
import { variablesOf } from "./standard.ts";

/** The paths of a call are constants. */
const parsed = new WeakMap<CallContext, readonly JsonPath[]>();

interface Tree {
  /** For each path, the one that it is nested in; the first has none. */
  readonly parents: readonly Value[];
  find(path: number, root: JsonNode): JsonNode[];
}

/** Sibling paths follow one another, and an item keeps its row when no path under it finds anything. */
function* rowsOf(tree: Tree, path: number, root: JsonNode, above: readonly Value[]): Generator<SqlRecord> {
  for (const [index, item] of tree.find(path, root).entries()) {
    const fields = above.toSpliced(2 * path, 2, { root: item }, index + 1);
    const nested = tree.parents.flatMap((parent, child) =>
      parent === path ? [...rowsOf(tree, child, item, fields)] : [],
    );
    yield* nested.length > 0 ? nested : [{ fields }];
  }
}

/** A row has two fields for each path: its item and that item's ordinal, or NULLs where the path takes no part. */
export const JSON_TABLE = setReturning(
  "json_table",
  ["jsonb", "text[]", "record", "int4[]", "bool"],
  "record",
  ({ root }, texts, passed, { elements: parents }, raises, context) => {
    const paths = parsed.get(context) ?? texts.elements.map((text) => parsePath(text as string));
    parsed.set(context, paths);
    const variables = variablesOf(passed, context);
    const find: Tree["find"] = (path, node) => {
      const evaluation = new Evaluation(paths[path], node, variables, { context, useZone: true });
      const items = (): JsonNode[] => Array.from(evaluation.results(), nodeOf);
      return raises ? items() : unlessDataError(items, () => []);
    };
    return rowsOf({ parents, find }, 0, root, new Array(2 * paths.length).fill(null));
  },
  { internal: true },
);
