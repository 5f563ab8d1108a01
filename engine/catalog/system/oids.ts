// An object's OID is a hash of its name, so it is the same after a restart with nothing written down.

/** Built-in objects that are referred to by number. */
export const Oid = {
  database: 5,
  administrator: 10,
  pgCatalog: 11,
  internalLanguage: 12,
  heap: 2,
  btree: 403,
  defaultTablespace: 1663,
  globalTablespace: 1664,
  public: 2200,
  databaseOwner: 6171,
  pgType: 1247,
  pgClass: 1259,
  pgAuthid: 1260,
  pgDatabase: 1262,
  pgAm: 2601,
  pgAttrdef: 2604,
  pgConstraint: 2606,
  pgNamespace: 2615,
  pgRewrite: 2618,
  pgExtension: 3079,
} as const;

/** Those below are Postgres's own. */
export const FIRST_OID = 16384;
/** Drivers read an OID into a signed 32-bit integer. */
const OID_COUNT = 2 ** 31 - FIRST_OID;

/** 32-bit FNV-1a over UTF-16 units. Clients keep OIDs, so this must never change. */
export function hashedOid(...path: readonly string[]): number {
  const key = path.join("\0");
  let hash = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ key.charCodeAt(at), 0x01000193);
  return FIRST_OID + ((hash >>> 0) % OID_COUNT);
}

/** Of two objects with one hash, the one that asks second gets another. Ask in an order that names alone decide. */
export class OidAllocator {
  private readonly taken = new Set<number>();

  take(...path: readonly string[]): number {
    let oid = hashedOid(...path);
    for (let attempt = 1; this.taken.has(oid); attempt++) oid = hashedOid(...path, String(attempt));
    this.taken.add(oid);
    return oid;
  }
}
