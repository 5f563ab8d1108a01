import { CloudCatalog } from "../../cloud/client/catalog.ts";
import { Connection } from "../../cloud/client/connection.ts";
import { CloudStore } from "../../cloud/client/store.ts";
import type { Catalog } from "../../engine/catalog/relation.ts";
import type { Database } from "../../engine/session/session.ts";
import type { RangeStore } from "../../engine/storage/ranges.ts";

/** No flag gives the token, since any user can read a command line. */
export function connectToCloud(url: URL, token = process.env.COLONNADE_CLOUD_TOKEN?.trim()): Connection {
  if (!token) throw new Error("--cloud needs the tier's token in COLONNADE_CLOUD_TOKEN");
  if (!/^[ -~]+$/.test(token)) throw new Error("COLONNADE_CLOUD_TOKEN must be printable ASCII");
  return new Connection(url, token);
}

/** A database's catalog and remote store, given its local catalog and the store that reaches its own tables' files. */
export function withCloud(
  local: Catalog,
  files: RangeStore,
  connection: Connection,
  warn: (error: Error) => void,
): Pick<Database, "catalog" | "remote"> {
  const catalog = new CloudCatalog(local, connection, warn);
  return { catalog, remote: new CloudStore(connection, catalog, files) };
}
