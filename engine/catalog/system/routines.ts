// The registry's functions, operators and casts, with Postgres's OID wherever Postgres has the same one.
import type { SqlFunction } from "../../functions/entry.ts";
import { FUNCTION_FAMILIES } from "../../functions/registry.ts";
import type { DeclaredType } from "../../functions/signature.ts";
import { FACTS, type FactOf, indexBy, once, typeFactsByName } from "./facts.ts";
import type { Routine, Routines } from "./objects.ts";
import { OidAllocator } from "./oids.ts";

const INFORMATION_SCHEMA = "information_schema.";
const KINDS = { scalar: "f", set: "f", aggregate: "a", window: "w" } as const;

const oids = new OidAllocator();

function typeOid(declared: DeclaredType): number {
  const name = declared.endsWith("[]") ? `_${declared.slice(0, -2)}` : declared;
  return (typeFactsByName().get(name) as FactOf<"types">).oid;
}

function registered(): SqlFunction[] {
  return Object.values(FUNCTION_FAMILIES).flatMap((entries) =>
    entries.filter((entry) => entry.kind !== "cast").filter(({ internal }) => !internal),
  );
}

function isOperator({ name }: SqlFunction): boolean {
  return !/^\w/.test(name);
}

function fromFact(fact: FactOf<"functions">): Routine {
  const { oid, proname: name, prokind: kind, provolatile: volatility, proisstrict: strict, proretset: set } = fact;
  return { oid, name, kind, volatility, strict, set, returns: fact.prorettype, args: fact.proargtypes };
}

function fromRegistry(entry: SqlFunction, facts: ReadonlyMap<string, FactOf<"functions">>): Routine {
  const name = entry.name.replace(INFORMATION_SCHEMA, "");
  const args = entry.args.map(typeOid);
  const fact = facts.get(`${name} ${args}`);
  const { argumentNames, defaults, variadic } = entry;
  return {
    oid: fact?.oid ?? oids.take("function", `${name} ${args}`),
    name,
    inInformationSchema: name !== entry.name || undefined,
    kind: KINDS[entry.kind],
    volatility: fact?.provolatile ?? ((entry.kind === "scalar" && entry.volatility) || "immutable")[0],
    strict: fact?.proisstrict ?? (entry.kind === "scalar" && entry.strict),
    set: entry.kind === "set",
    returns: typeOid(entry.returns),
    args,
    argumentNames,
    defaults,
    variadic,
    directArgs: entry.kind === "aggregate" ? entry.directArgs : undefined,
    outputs: entry.kind === "set" ? entry.outputs?.map(({ name, type }) => ({ name, type: typeOid(type) })) : undefined,
  };
}

function listOperators(entries: readonly SqlFunction[]): FactOf<"operators">[] {
  const facts = indexBy(FACTS.operators(), (fact) => `${fact.oprname} ${fact.oprleft} ${fact.oprright}`);
  const operators = entries.map(({ name: oprname, args, returns }) => {
    const [oprright, oprleft = 0] = args.map(typeOid).reverse();
    const key = `${oprname} ${oprleft} ${oprright}`;
    const bare = { oprcanmerge: false, oprcanhash: false, oprcom: 0, oprnegate: 0, oprcode: 0 };
    const shape = { oprname, oprleft, oprright, oprresult: typeOid(returns) };
    return facts.get(key) ?? { ...bare, ...shape, oid: oids.take("operator", key) };
  });
  const present = new Set(operators.map(({ oid }) => oid));
  const ifPresent = (oid: number): number => (present.has(oid) ? oid : 0);
  return operators.map((each) => ({ ...each, oprcom: ifPresent(each.oprcom), oprnegate: ifPresent(each.oprnegate) }));
}

export const listCasts = once(() => {
  const facts = indexBy(FACTS.casts(), ({ castsource, casttarget }) => `${castsource} ${casttarget}`);
  const casts = Object.values(FUNCTION_FAMILIES).flatMap((entries) => entries.filter((entry) => entry.kind === "cast"));
  return casts.map(({ from, to, context }) => {
    const [castsource, casttarget] = [typeOid(from), typeOid(to)];
    const key = `${castsource} ${casttarget}`;
    const fact = facts.get(key) ?? { oid: oids.take("cast", key), castfunc: 0, castmethod: "i" };
    return { ...fact, castsource, casttarget, castcontext: context[0] };
  });
});

/** The functions that rows of other catalogs name. Drivers choose their decoders by them; queries cannot call them. */
function referredTo(functions: readonly Routine[], operators: Routines["operators"]): Set<number> {
  const present = new Set(functions.map(({ oid }) => oid));
  return new Set([
    ...FACTS.types().flatMap((type) => [type.typinput, type.typoutput, type.typreceive, type.typsend]),
    ...FACTS.types().flatMap((type) => [type.typmodin, type.typmodout, type.typanalyze, type.typsubscript]),
    ...FACTS.ranges().flatMap((range) => [range.rngcanonical, range.rngsubdiff]),
    ...FACTS.aggregates().flatMap((each) => (present.has(each.aggfnoid) ? [each.aggtransfn, each.aggfinalfn] : [])),
    ...FACTS.accessMethods().map(({ amhandler }) => amhandler),
    ...listCasts().map(({ castfunc }) => castfunc),
    ...operators.map(({ oprcode }) => oprcode),
  ]);
}

export const listRoutines = once((): Routines => {
  const facts = indexBy(FACTS.functions(), ({ proname, proargtypes }) => `${proname} ${proargtypes}`);
  const entries = registered();
  const own = entries.filter((entry) => !isOperator(entry)).map((entry) => fromRegistry(entry, facts));
  const operators = listOperators(entries.filter(isOperator));
  const supporting = referredTo(own, operators);
  for (const { oid } of own) supporting.delete(oid);
  const others = FACTS.functions().filter(({ oid }) => supporting.has(oid));
  return { functions: [...own, ...others.map(fromFact)].sort((a, b) => a.oid - b.oid), operators };
});
