// Chooses among the overloads of a function or operator, by the rules in chapter 10 of Postgres's manual.
import type { SqlFunction } from "../../functions/entry.ts";
import { overloadsOf } from "../../functions/registry.ts";
import type { DeclaredType } from "../../functions/signature.ts";
import type { TypeCategory } from "../../types/definition.ts";
import { definitionOf } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import { canCoerce } from "./coerce.ts";
import { bindPseudoTypes, concreteType, declaredAs, isPseudo, variadicElement } from "./polymorphic.ts";

export interface CallShape {
  readonly name: string;
  readonly types: readonly SqlType[];
  /** The names of the last arguments. */
  readonly names?: readonly string[];
  /** The call says VARIADIC before its last argument. */
  readonly spread?: boolean;
  /** An operator takes an untyped operand to be like the other. The binder itself may call internal functions. */
  readonly caller: "function" | "operator" | "binder";
}

/** An overload, laid against the arguments of a call. */
export interface Candidate {
  readonly function: SqlFunction;
  /** For each argument, the type wanted and the parameter that it goes to. */
  readonly declared: readonly DeclaredType[];
  readonly positions: readonly number[];
  /** The last parameter collects the rest of the arguments. */
  readonly collects: boolean;
}

export type Resolution = Candidate | "missing" | "ambiguous";

function layAgainst(overload: SqlFunction, { types, names = [], spread, caller }: CallShape): Candidate[] {
  const { args, argumentNames = [], defaults = [] } = overload;
  if (overload.internal && caller !== "binder") return [];
  const last = args.length - 1;
  if (overload.variadic && !spread && types.length > last) {
    if (names.length > 0) return [];
    const positions = types.map((_, i) => Math.min(i, last));
    const declared = positions.map((position) => (position === last ? variadicElement(args[last]) : args[position]));
    return [{ function: overload, declared, positions, collects: true }];
  }
  const unnamed = types.length - names.length;
  const positions = types.map((_, i) => (i < unnamed ? i : argumentNames.indexOf(names[i - unnamed])));
  if (types.length > args.length || positions.some((position, i) => i >= unnamed && position < unnamed)) return [];
  if (!args.every((_, position) => positions.includes(position) || position > last - defaults.length)) return [];
  return [{ function: overload, declared: positions.map((position) => args[position]), positions, collects: false }];
}

function candidatesFor(shape: CallShape): Candidate[] {
  const all = overloadsOf(shape.name).flatMap((overload) => layAgainst(overload, shape));
  const isShadowed = (variadic: Candidate): boolean =>
    all.some((other) => !other.collects && other.declared.join() === variadic.declared.join());
  return all.filter((candidate) => !candidate.collects || !isShadowed(candidate));
}

function accepts({ declared }: Candidate, types: readonly SqlType[]): boolean {
  const fits = (type: SqlType, i: number): boolean =>
    isPseudo(declared[i]) || canCoerce(type, concreteType(declared[i]), "implicit");
  return types.every(fits) && bindPseudoTypes(declared, types) !== undefined;
}

function traitsOf(declared: DeclaredType): { readonly category: TypeCategory; readonly preferred?: boolean } {
  return isPseudo(declared) ? { category: "P" } : definitionOf(concreteType(declared));
}

/** Those for which `matches` holds of the most typed arguments. */
function withMost(
  candidates: readonly Candidate[],
  types: readonly SqlType[],
  matches: (declared: DeclaredType, type: SqlType) => boolean,
): Candidate[] {
  const scores = candidates.map(
    ({ declared }) => types.filter((type, i) => type.name !== "unknown" && matches(declared[i], type)).length,
  );
  const best = Math.max(...scores);
  return candidates.filter((_, i) => scores[i] === best);
}

/** An untyped literal leans to a string, or else to the one category on offer, and there to the preferred type. */
function byUnknownCategories(candidates: readonly Candidate[], types: readonly SqlType[]): readonly Candidate[] {
  let kept = candidates;
  for (const [i, type] of types.entries()) {
    if (type.name !== "unknown") continue;
    const offered = candidates.map(({ declared }) => traitsOf(declared[i]));
    const category = offered.some((traits) => traits.category === "S") ? "S" : offered[0].category;
    if (category !== "S" && offered.some((traits) => traits.category !== category)) return candidates;
    const hasPreferred = offered.some((traits) => traits.category === category && traits.preferred);
    kept = kept.filter(({ declared }) => {
      const traits = traitsOf(declared[i]);
      return traits.category === category && (traits.preferred || !hasPreferred);
    });
  }
  return kept.length > 0 ? kept : candidates;
}

/** The arguments with each untyped one taken to be like the others, if those are all alike. */
function assumeAlike(types: readonly SqlType[]): readonly SqlType[] | undefined {
  const known = types.filter((type) => type.name !== "unknown");
  if (known.length === 0 || known.some((type) => declaredAs(type) !== declaredAs(known[0]))) return undefined;
  return types.map(() => known[0]);
}

function choose(shape: CallShape): Resolution {
  const { types } = shape;
  const all = candidatesFor(shape);
  const alike = assumeAlike(types);
  const wanted = ((shape.caller === "operator" && alike) || types).map(declaredAs).join();
  let candidates: readonly Candidate[] = all.filter(({ declared }) => declared.join() === wanted);
  if (candidates.length === 0) candidates = all.filter((candidate) => accepts(candidate, types));
  if (candidates.length <= 1) return candidates[0] ?? "missing";

  candidates = withMost(candidates, types, (declared, type) => declared === declaredAs(type));
  candidates = withMost(candidates, types, (declared, type) => {
    const { category, preferred = false } = traitsOf(declared);
    return declared === declaredAs(type) || (preferred && category === definitionOf(type).category);
  });
  candidates = byUnknownCategories(candidates, types);
  if (candidates.length > 1 && alike) candidates = candidates.filter((candidate) => accepts(candidate, alike));
  return candidates.length === 1 ? candidates[0] : "ambiguous";
}

/** Choices depend on the registry alone, so they are kept across statements, up to this many. */
const REMEMBERED_MAX = 4096;
const remembered = new Map<string, Candidate>();

export function resolveOverload(shape: CallShape): Resolution {
  const { name, types, names = [], spread = false, caller } = shape;
  const spelled = types.map(declaredAs).join();
  // Whether records agree depends on their fields, which the key leaves out.
  if (spelled.includes("record")) return choose(shape);
  const key = `${caller} ${spread} ${spelled} ${name}\0${names.join("\0")}`;
  const resolution = remembered.get(key) ?? choose(shape);
  if (remembered.size >= REMEMBERED_MAX) remembered.clear();
  if (typeof resolution === "object") remembered.set(key, resolution);
  return resolution;
}
