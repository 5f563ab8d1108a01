import { CloudCatalog } from "../../cloud/client/catalog.ts";
import { Connection } from "../../cloud/client/connection.ts";
import type { Catalog } from "../../engine/catalog/relation.ts";

/** The token comes from the environment alone, since any user can read a command line. */
export function connectToCloud(url: URL): Connection {
  const token = process.env.COLONNADE_CLOUD_TOKEN?.trim();
  if (!token) throw new Error("--cloud needs the tier's token in COLONNADE_CLOUD_TOKEN");
  if (!/^[ -~]+$/.test(token)) throw new Error("COLONNADE_CLOUD_TOKEN must be printable ASCII");
  return new Connection(url, token);
}

export function withCloud(local: Catalog, url: URL, warn: (error: Error) => void): Catalog {
  return new CloudCatalog(local, connectToCloud(url), warn);
}
