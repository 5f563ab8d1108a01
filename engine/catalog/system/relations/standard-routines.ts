// information_schema: functions and their parameters.
import { typeNameOf } from "../../../types/registry.ts";
import { type FactOf, typeFactsByOid } from "../facts.ts";
import type { Routine } from "../objects.ts";
import { listed, type Providers, type Row } from "../provider.ts";
import { listRoutines } from "../routines.ts";
import type { Snapshot } from "../snapshot.ts";
import { schemaNameOf } from "./functions.ts";
import { named, yesOrNo } from "./standard.ts";

function specific(routine: Routine, snapshot: Snapshot): Row {
  return named("specific", schemaNameOf(routine), `${routine.name}_${routine.oid}`, snapshot);
}

function typed(prefix: string, oid: number, snapshot: Snapshot): Row {
  const { typname, typelem, typlen } = typeFactsByOid().get(oid) as FactOf<"types">;
  const dataType = typelem !== 0 && typlen === -1 ? "ARRAY" : typeNameOf(oid);
  return { data_type: dataType, ...named(prefix, "pg_catalog", typname, snapshot) };
}

function routineRow(routine: Routine, snapshot: Snapshot): Row {
  return {
    routine_type: routine.kind === "f" ? "FUNCTION" : null,
    dtd_identifier: "0",
    routine_body: "EXTERNAL",
    routine_definition: routine.name,
    external_language: "INTERNAL",
    parameter_style: "GENERAL",
    is_deterministic: yesOrNo(routine.volatility === "i"),
    sql_data_access: "MODIFIES",
    is_null_call: yesOrNo(routine.strict),
    schema_level_routine: "YES",
    max_dynamic_result_sets: 0,
    security_type: "INVOKER",
    as_locator: "NO",
    is_udt_dependent: "NO",
    ...specific(routine, snapshot),
    ...named("routine", schemaNameOf(routine), routine.name, snapshot),
    ...typed("type_udt", routine.returns, snapshot),
  };
}

function parameterRows(routine: Routine, snapshot: Snapshot): Row[] {
  const { args, argumentNames = [], outputs = [] } = routine;
  return [...args.map((type, at) => ({ name: argumentNames[at], type })), ...outputs].map(({ name, type }, at) => ({
    ordinal_position: at + 1,
    parameter_mode: at < args.length ? "IN" : "OUT",
    is_result: "NO",
    as_locator: "NO",
    parameter_name: name,
    dtd_identifier: String(at + 1),
    ...specific(routine, snapshot),
    ...typed("udt", type, snapshot),
  }));
}

export const STANDARD_ROUTINES: Providers = {
  routines: listed((snapshot) => listRoutines().functions.map((routine) => routineRow(routine, snapshot))),
  parameters: listed((snapshot) => listRoutines().functions.flatMap((routine) => parameterRows(routine, snapshot))),
};
