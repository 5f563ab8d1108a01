// jsonb_path_query and its relatives.

import { SqlError, SqlState } from "../../../errors.ts";
import { isJsonObject } from "../../../types/json/jsonb.ts";
import { parsePath } from "../../../types/json/path/parser.ts";
import type { JsonPath } from "../../../types/json/path/syntax.ts";
import type { Jsonb, JsonNode } from "../../../types/value.ts";
import type { Entry } from "../../entry.ts";
import { scalar } from "../../scalar.ts";
import { setReturning } from "../../set.ts";
import type { CallContext } from "../../signature.ts";
import { invalidParameter, unlessDataError } from "../faults.ts";
import { Evaluation } from "./evaluate.ts";
import { nodeOf, type Setting, type Variables } from "./item.ts";

const NO_VARIABLES: Variables = new Map();

/** The path that each call in a query was last given. */
const parsed = new WeakMap<CallContext, { readonly text: string; readonly path: JsonPath }>();

function variablesOf({ root }: Jsonb): Variables {
  if (isJsonObject(root)) return root;
  const detail = 'Jsonpath parameters should be encoded as key-value pairs of "vars" object.';
  throw invalidParameter('"vars" argument is not an object', { detail });
}

export function evaluationOf(target: Jsonb, text: string, variables: Variables, setting: Setting): Evaluation {
  const last = parsed.get(setting.context);
  const path = last?.text === text ? last.path : parsePath(text);
  parsed.set(setting.context, { text, path });
  return new Evaluation(path, target.root, variables, setting);
}

/** A silent call keeps the items that came before an error. */
function query(evaluation: Evaluation, silent: boolean): JsonNode[] {
  const nodes: JsonNode[] = [];
  const collect = (): JsonNode[] => {
    for (const item of evaluation.results()) nodes.push(nodeOf(item));
    return nodes;
  };
  return silent ? unlessDataError(collect, () => nodes) : collect();
}

function documents(evaluation: Evaluation, silent: boolean): Jsonb[] {
  return query(evaluation, silent).map((root) => ({ root }));
}

function exists(evaluation: Evaluation, silent: boolean): boolean | null {
  const find = (): boolean | null => evaluation.hasAny(evaluation.results());
  return silent ? unlessDataError(find, () => null) : find();
}

function match(evaluation: Evaluation, silent: boolean): boolean | null {
  const [node, ...more] = query(evaluation, silent);
  if (more.length === 0 && (node === null || typeof node === "boolean")) return node;
  if (silent) return null;
  throw new SqlError(SqlState.singletonSqlJsonItemRequired, "single boolean result is expected");
}

function pathFunctions(useZone: boolean): Entry[] {
  const named = (stem: string): string => `jsonb_path_${stem}${useZone ? "_tz" : ""}`;
  const args = ["jsonb", "jsonpath", "jsonb", "bool"] as const;
  const options = {
    argumentNames: ["target", "path", "vars", "silent"],
    defaults: ["{}", "false"],
    volatility: "stable",
  } as const;
  const calling =
    <T>(finish: (evaluation: Evaluation, silent: boolean) => T) =>
    (target: Jsonb, path: string, variables: Jsonb, silent: boolean, context: CallContext): T =>
      finish(evaluationOf(target, path, variablesOf(variables), { context, useZone }), silent);
  return [
    scalar(named("exists"), args, "bool", calling(exists), options),
    scalar(named("match"), args, "bool", calling(match), options),
    setReturning(named("query"), args, "jsonb", calling(documents), options),
    scalar(
      named("query_array"),
      args,
      "jsonb",
      calling((evaluation, silent) => ({ root: query(evaluation, silent) })),
      options,
    ),
    scalar(
      named("query_first"),
      args,
      "jsonb",
      calling((evaluation, silent) => documents(evaluation, silent)[0] ?? null),
      options,
    ),
  ];
}

export const PATH_FUNCTIONS = [
  ...pathFunctions(false),
  ...pathFunctions(true),
  ...Object.entries({ "@?": exists, "@@": match }).map(([name, finish]) =>
    scalar(name, ["jsonb", "jsonpath"], "bool", (target, path, context) =>
      finish(evaluationOf(target, path, NO_VARIABLES, { context, useZone: false }), true),
    ),
  ),
];
