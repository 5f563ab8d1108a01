// The types of signatures, and what their pseudo-types stand for in one call.
import { SqlError, SqlState } from "../../errors.ts";
import type { DeclaredType } from "../../functions/signature.ts";
import { arrayOf, type SqlType } from "../../types/type.ts";
import { findCommonType } from "./common-type.ts";

/** A type as a signature would spell it. */
export function declaredAs(type: SqlType): string {
  return type.name === "array" ? `${type.element.name}[]` : type.name;
}

export function isPseudo(declared: DeclaredType): boolean {
  return declared.startsWith("any");
}

/** For a declared type that is not a pseudo-type. */
export function concreteType(declared: DeclaredType): SqlType {
  if (declared.endsWith("[]")) return arrayOf({ name: declared.slice(0, -2) } as SqlType);
  return declared === "record" ? { name: "record", fields: [] } : ({ name: declared } as SqlType);
}

function isArrayPseudo(declared: DeclaredType): boolean {
  return declared === "anyarray" || declared === "anycompatiblearray";
}

/** The type of each of a VARIADIC parameter's arguments. */
export function variadicElement(declared: DeclaredType): DeclaredType {
  if (isArrayPseudo(declared)) return declared === "anyarray" ? "anyelement" : "anycompatible";
  return declared.replace("[]", "") as DeclaredType;
}

/** What `anyelement` and `anycompatible` stand for. The former is undefined if only untyped literals meet it. */
export interface Bindings {
  readonly element: SqlType | undefined;
  readonly compatible: SqlType;
}

/** Undefined if the arguments do not agree. */
export function bindPseudoTypes(declared: readonly DeclaredType[], actual: readonly SqlType[]): Bindings | undefined {
  const elements: SqlType[] = [];
  const compatibles: SqlType[] = [];
  for (const [i, type] of actual.entries()) {
    if (!isPseudo(declared[i]) || declared[i] === "any" || type.name === "unknown") continue;
    const family = declared[i].startsWith("anycompatible") ? compatibles : elements;
    if (!isArrayPseudo(declared[i])) family.push(type);
    else if (type.name === "array") family.push(type.element);
    else return undefined;
  }
  if (elements.some((type) => declaredAs(type) !== declaredAs(elements[0]))) return undefined;
  const element = elements.length === 0 ? undefined : findCommonType(elements);
  const compatible = findCommonType(compatibles);
  if (compatible === undefined || (element === undefined && elements.length > 0)) return undefined;
  if (declared.includes("anyenum") && element?.name !== "enum") return undefined;
  const mustBeScalar = (type: SqlType | undefined, pseudo: DeclaredType, array: DeclaredType): boolean =>
    type?.name === "array" && (declared.includes(pseudo) || declared.includes(array));
  if (mustBeScalar(element, "anynonarray", "anyarray")) return undefined;
  return mustBeScalar(compatible, "anycompatiblenonarray", "anycompatiblearray") ? undefined : { element, compatible };
}

/** For any declared type but "any". */
export function actualType(declared: DeclaredType, { element, compatible }: Bindings): SqlType {
  if (!isPseudo(declared)) return concreteType(declared);
  const type = declared.startsWith("anycompatible") ? compatible : element;
  if (type === undefined) {
    throw new SqlError(
      SqlState.datatypeMismatch,
      "could not determine polymorphic type because input has type unknown",
    );
  }
  return isArrayPseudo(declared) ? arrayOf(type) : type;
}
