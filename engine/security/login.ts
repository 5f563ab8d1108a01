import { findRole } from "../catalog/declarations/declarations.ts";
import { DEFAULT_ENVIRONMENT } from "../environment.ts";
import type { Store } from "../storage/tables/store.ts";
import { parseValue } from "../types/registry.ts";
import { TIMESTAMPTZ } from "../types/type.ts";
import { parseVerifier, type Verifier } from "./verifier.ts";

/** What logging in needs to know of a created role. */
export interface LoginRole {
  readonly login: boolean;
  readonly superuser: boolean;
  /** Absent for no limit. It does not bind a superuser. */
  readonly connectionLimit?: number;
  /** Absent if the role has no password. */
  readonly verifier?: Verifier;
  /** When the password expires, as a timestamptz. */
  readonly validUntil?: bigint;
}

/** Undefined if no role of this name has been created. */
export async function findLoginRole(name: string, store: Store): Promise<LoginRole | undefined> {
  await store.refresh();
  const role = findRole(store.declarations, name);
  if (role === undefined) return undefined;
  const { login = false, superuser = false, connectionLimit, verifier = "", validUntil } = role;
  const expiry = validUntil && parseValue(validUntil, TIMESTAMPTZ, DEFAULT_ENVIRONMENT);
  return { login, superuser, connectionLimit, verifier: parseVerifier(verifier), validUntil: expiry as bigint };
}
