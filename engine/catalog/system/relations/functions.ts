// Functions, operators and casts.
import { FACTS, indexBy, typeFactsByName, typeFactsByOid } from "../facts.ts";
import type { Routine } from "../objects.ts";
import { Oid } from "../oids.ts";
import { listed, type Providers, type Row } from "../provider.ts";
import { listCasts, listRoutines } from "../routines.ts";
import type { Snapshot } from "../snapshot.ts";

/** Postgres's estimate of a set's rows, where a function gives none. */
const SET_ROWS = 1000;

export function schemaNameOf({ inInformationSchema }: Routine): string {
  return inInformationSchema ? "information_schema" : "pg_catalog";
}

function variadicElement({ variadic, args }: Routine): number {
  const last = variadic ? typeFactsByOid().get(args[args.length - 1]) : undefined;
  return last?.typelem || last?.oid || 0;
}

function parameterCells({ args, argumentNames, variadic, outputs = [] }: Routine): Row {
  const names = [...(argumentNames ?? args.map(() => "")), ...outputs.map(({ name }) => name)];
  const modes = [...args.map((_, at) => (variadic && at === args.length - 1 ? "v" : "i")), ...outputs.map(() => "o")];
  const hasModes = modes.some((mode) => mode !== "i");
  return {
    proallargtypes: hasModes ? [...args, ...outputs.map(({ type }) => type)] : null,
    proargmodes: hasModes ? modes : null,
    proargnames: names.some(Boolean) ? names : null,
  };
}

function routineRow(routine: Routine, snapshot: Snapshot): Row {
  const { oid, name, kind, volatility, strict, set, returns, args, defaults } = routine;
  return {
    oid,
    proname: name,
    pronamespace: snapshot.findSchema(schemaNameOf(routine))?.oid,
    proowner: Oid.administrator,
    prolang: Oid.internalLanguage,
    procost: 1,
    prorows: set ? SET_ROWS : 0,
    provariadic: variadicElement(routine),
    prokind: kind,
    proisstrict: strict,
    proretset: set,
    provolatile: volatility,
    proparallel: "s",
    pronargs: args.length,
    pronargdefaults: defaults?.length,
    prorettype: returns,
    proargtypes: args,
    proargdefaults: defaults?.map((text) => text ?? "NULL").join(", "),
    prosrc: kind === "a" ? "aggregate_dummy" : name,
    ...parameterCells(routine),
  };
}

function aggregateRows(): Row[] {
  const facts = indexBy(FACTS.aggregates(), ({ aggfnoid }) => aggfnoid);
  const aggregates = listRoutines().functions.filter(({ kind }) => kind === "a");
  return aggregates.map(({ oid, directArgs }) => ({
    aggfnoid: oid,
    aggkind: directArgs === undefined ? "n" : "o",
    aggnumdirectargs: directArgs,
    aggfinalmodify: "r",
    aggmfinalmodify: "r",
    aggtranstype: typeFactsByName().get("internal")?.oid,
    ...facts.get(oid),
  }));
}

export const FUNCTIONS: Providers = {
  pg_proc: listed((snapshot) => listRoutines().functions.map((routine) => routineRow(routine, snapshot))),
  pg_aggregate: listed(aggregateRows),
  pg_cast: listed(listCasts),
  pg_operator: listed(() =>
    listRoutines().operators.map((operator) => ({
      oprnamespace: Oid.pgCatalog,
      oprowner: Oid.administrator,
      oprkind: operator.oprleft === 0 ? "l" : "b",
      ...operator,
    })),
  ),
  pg_language: listed(() =>
    ["internal", "c", "sql"].map((lanname, at) => ({
      oid: Oid.internalLanguage + at,
      lanname,
      lanowner: Oid.administrator,
      lanpltrusted: lanname === "sql",
    })),
  ),
};
