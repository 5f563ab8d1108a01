// Functions as SQL.
import type { Routine } from "../../catalog/system/objects.ts";
import { routinesOf } from "../../catalog/system/shipment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { typeNameOf } from "../../types/registry.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import type { Entry } from "../entry.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import { quoteLiteral } from "../string/quote.ts";
import { ROUTINES } from "./options.ts";

const VOLATILITIES: Readonly<Record<string, string>> = { i: " IMMUTABLE", s: " STABLE", v: "" };

/** `position` counts from 0. */
function defaultOf({ args, defaults = [] }: Routine, position: number): string | undefined {
  const text = defaults[position - args.length + defaults.length];
  if (text === undefined) return undefined;
  const type = typeNameOf(args[position]);
  return text !== null && ["boolean", "integer"].includes(type) ? text : `${quoteLiteral(text)}::${type}`;
}

function argumentList(routine: Routine, withDefaults: boolean): string {
  const { args, argumentNames = [], variadic, directArgs, outputs = [] } = routine;
  const spell = (mode: string | false | undefined, name: string | undefined, type: number): string =>
    [mode, name && quoteIdentifier(name), typeNameOf(type)].filter(Boolean).join(" ");
  const inputs = args.map((type, at) => {
    const fallback = withDefaults ? defaultOf(routine, at) : undefined;
    const spelled = spell(variadic && at === args.length - 1 && "VARIADIC", argumentNames[at], type);
    return fallback === undefined ? spelled : `${spelled} DEFAULT ${fallback}`;
  });
  if (directArgs === undefined)
    return [...inputs, ...outputs.map(({ name, type }) => spell("OUT", name, type))].join(", ");
  return `${inputs.slice(0, directArgs).join(", ")} ORDER BY ${inputs.slice(directArgs).join(", ")}`.trim();
}

function result({ set, returns }: Routine): string {
  return `${set ? "SETOF " : ""}${typeNameOf(returns)}`;
}

function definition(routine: Routine): string {
  const { name, kind, volatility, strict, inInformationSchema } = routine;
  if (kind === "a") throw new SqlError(SqlState.wrongObjectType, `"${name}" is an aggregate function`);
  const qualified = `${inInformationSchema ? "information_schema" : "pg_catalog"}.${quoteIdentifier(name)}`;
  return [
    `CREATE OR REPLACE FUNCTION ${qualified}(${argumentList(routine, true)})`,
    ` RETURNS ${result(routine)}`,
    " LANGUAGE internal",
    `${kind === "w" ? " WINDOW" : ""}${VOLATILITIES[volatility]} PARALLEL SAFE${strict ? " STRICT" : ""}`,
    `AS $function$${name}$function$\n`,
  ].join("\n");
}

function ofRoutine(name: string, spell: (routine: Routine) => string | null): ScalarFunction {
  return scalar(
    name,
    ["oid"],
    "text",
    (oid, { environment }) => {
      const routine = routinesOf(environment).byOid.get(oid);
      return routine ? spell(routine) : null;
    },
    ROUTINES,
  );
}

export const ROUTINE_FUNCTIONS: readonly Entry[] = [
  ofRoutine("pg_get_function_arguments", (routine) => argumentList(routine, true)),
  ofRoutine("pg_get_function_identity_arguments", (routine) => argumentList(routine, false)),
  ofRoutine("pg_get_function_result", result),
  ofRoutine("pg_get_functiondef", definition),
  ofRoutine("pg_get_function_sqlbody", () => null),
  scalar(
    "pg_get_function_arg_default",
    ["oid", "int4"],
    "text",
    (oid, number, { environment }) => {
      const routine = routinesOf(environment).byOid.get(oid);
      return (routine && defaultOf(routine, number - 1)) ?? null;
    },
    ROUTINES,
  ),
  scalar("oidvectortypes", ["oid[]"], "text", ({ elements }) =>
    elements.map((oid) => typeNameOf(oid as number)).join(", "),
  ),
];
