// What is kept of a password: enough to check a SCRAM-SHA-256 proof (RFC 5802), and not enough to make one.
import { SCRAM_ITERATIONS, SCRAM_SALT_BYTES } from "../limits.ts";
import { encodeUtf8 } from "../types/bytes.ts";
import { saslprep } from "./saslprep.ts";

export interface Verifier {
  readonly iterations: number;
  readonly salt: Uint8Array;
  readonly storedKey: Uint8Array;
  readonly serverKey: Uint8Array;
}

const KEY_BITS = 256;
const BASE64 = "(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{4}|[A-Za-z0-9+/]{3}=|[A-Za-z0-9+/]{2}==)";
const KEY = "[A-Za-z0-9+/]{43}=";
const SPELLING = new RegExp(`^SCRAM-SHA-256\\$([1-9]\\d{0,8}):(${BASE64})\\$(${KEY}):(${KEY})$`);

async function saltedPassword(password: string, salt: Uint8Array<ArrayBuffer>): Promise<CryptoKey> {
  const bytes = Uint8Array.from(encodeUtf8(saslprep(password)));
  const material = await crypto.subtle.importKey("raw", bytes, "PBKDF2", false, ["deriveKey"]);
  const derivation = { name: "PBKDF2", hash: "SHA-256", salt, iterations: SCRAM_ITERATIONS };
  const use = { name: "HMAC", hash: "SHA-256", length: KEY_BITS };
  return crypto.subtle.deriveKey(derivation, material, use, false, ["sign"]);
}

export async function makeVerifier(
  password: string,
  salt: Uint8Array = crypto.getRandomValues(new Uint8Array(SCRAM_SALT_BYTES)),
): Promise<Verifier> {
  const key = await saltedPassword(password, Uint8Array.from(salt));
  const sign = (text: string): Promise<ArrayBuffer> =>
    crypto.subtle.sign("HMAC", key, Uint8Array.from(encodeUtf8(text)));
  const storedKey = new Uint8Array(await crypto.subtle.digest("SHA-256", await sign("Client Key")));
  return { iterations: SCRAM_ITERATIONS, salt, storedKey, serverKey: new Uint8Array(await sign("Server Key")) };
}

/** As in Postgres's pg_authid, and as psql's \password sends it. */
export function spellVerifier({ iterations, salt, storedKey, serverKey }: Verifier): string {
  const [a, b, c] = [salt, storedKey, serverKey].map((bytes) => btoa(String.fromCharCode(...bytes)));
  return `SCRAM-SHA-256$${iterations}:${a}$${b}:${c}`;
}

/** Undefined if `text` spells none. */
export function parseVerifier(text: string): Verifier | undefined {
  const [, iterations, ...parts] = SPELLING.exec(text) ?? [];
  if (iterations === undefined) return undefined;
  const [salt, storedKey, serverKey] = parts.map((part) => Uint8Array.from(atob(part), (char) => char.charCodeAt(0)));
  return { iterations: Number(iterations), salt, storedKey, serverKey };
}
