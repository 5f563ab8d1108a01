// The catalog of the served folder and the mounts.
import { FolderCatalog } from "../../engine/catalog/folder.ts";
import { FolderMount } from "../../engine/catalog/folder-mount.ts";
import { type Mount, MountedCatalog } from "../../engine/catalog/mounts.ts";
import type { Catalog } from "../../engine/catalog/relation.ts";
import { amongPlaces } from "../../engine/formats/iceberg/files.ts";
import { RestMount } from "../../engine/formats/iceberg/rest.ts";
import { FILE_FORMATS } from "../../engine/formats/index.ts";
import { lastPart, type ObjectStore } from "../../engine/storage/object-store.ts";
import { keyIn } from "../../engine/storage/places.ts";
import { followLinks } from "../host/disk-store.ts";
import { HttpRestClient } from "./rest-client.ts";
import { baseOf, type MountSpec, type Source } from "./spec.ts";

function rootOf(name: string): string {
  return keyIn(`mount:${name}`, "");
}

/** Every way in which a catalog may spell the place. */
function basesOf(source: Source): string[] {
  return source.kind === "disk" ? [source.path, followLinks(source.path)] : [baseOf(source)];
}

function ownName(source: Source): string {
  return (source.kind !== "disk" && source.file) || lastPart(baseOf(source));
}

export function withMounts(served: Catalog, folder: Source, specs: readonly MountSpec[], store: ObjectStore): Catalog {
  const places = [{ root: "", source: folder }, ...specs.map(({ name, source }) => ({ root: rootOf(name), source }))];
  const resolve = amongPlaces(
    places.flatMap(({ root, source }) => (source ? basesOf(source).map((base) => ({ root, base })) : [])),
  );
  const open = ({ name, source, catalog }: MountSpec): Mount => {
    const site = { store, formats: FILE_FORMATS, root: rootOf(name), isRemote: source?.kind !== "disk" };
    if (catalog !== undefined) return new RestMount(site, new HttpRestClient(name, catalog.url), resolve, catalog);
    return new FolderMount(new FolderCatalog(store, FILE_FORMATS, undefined, site), ownName(source as Source));
  };
  return new MountedCatalog(served, new Map(specs.map((spec) => [spec.name, open(spec)])));
}
