// Reads a store: its newest manifest, then the log that follows it. Writes nothing.
import { NO_DECLARATIONS } from "../../catalog/declarations/declarations.ts";
import { STORE_READ_ATTEMPTS_MAX } from "../../limits.ts";
import { type Manifest, ManifestLog } from "../manifests.ts";
import { type ObjectInfo, type ObjectStore, WRITTEN_ONCE } from "../object-store.ts";
import { placeOf } from "../places.ts";
import type { Snapshot } from "../tables/snapshot.ts";
import { type Contents, snapshotOf } from "./contents.ts";
import type { StoreDevice } from "./device.ts";
import { damagedLog, groupsIn } from "./groups.ts";
import { replay } from "./records.ts";
import { firstSequenceOf, LOG_FOLDER, segmentKey } from "./writer.ts";

export interface Recovered {
  /** Number 0 if there is none. */
  readonly manifest: Manifest<Contents>;
  readonly snapshot: Snapshot;
  /** The number of the last group. */
  readonly sequence: number;
  /** The key of the last segment that was read. */
  readonly lastSegment: string | undefined;
  /** Differs once anything more has been committed. */
  readonly mark: string;
}

const NO_MANIFEST: Manifest<Contents> = { number: 0, contents: { declarations: NO_DECLARATIONS } };

/** The log may grow meanwhile: only what the listing showed is read. */
async function readWhole(store: ObjectStore, object: ObjectInfo): Promise<Uint8Array> {
  const bytes = new Uint8Array(object.size);
  await store.read({ ...object, version: WRITTEN_ONCE }, 0, bytes);
  return bytes;
}

async function markOf(store: ObjectStore): Promise<string> {
  const [manifest, { objects }] = await Promise.all([new ManifestLog(store).newestVersion(), store.list(LOG_FOLDER)]);
  return [manifest, ...objects.map(({ key, version }) => key + version)].join();
}

async function read(store: ObjectStore, { crc32 }: StoreDevice, version: number): Promise<Omit<Recovered, "mark">> {
  const manifest = (await new ManifestLog<Contents>(store).newerThan(0)) ?? NO_MANIFEST;
  const { after = 0, through = 0, carried } = manifest.contents.log ?? {};
  const { objects } = await store.list(LOG_FOLDER);
  let snapshot = snapshotOf(manifest.contents, version);
  if (carried !== undefined) {
    const object = objects.find(({ key }) => key === carried);
    const [body] = object ? groupsIn(carried, await readWhole(store, object), after, crc32) : [];
    if (body === undefined) throw damagedLog(carried, "It is missing, or its checksum does not match.");
    snapshot = replay(body, snapshot);
  }
  let sequence = after;
  let lastSegment: string | undefined;
  const lacking = (): Error =>
    damagedLog(lastSegment ?? segmentKey(sequence + 1), `The log lacks the commits numbered ${sequence + 1}.`);
  for (const object of objects) {
    const first = firstSequenceOf(object.key) ?? 0;
    if (first <= after) continue;
    if (first !== sequence + 1 || manifest.contents.log === undefined) throw lacking();
    for (const body of groupsIn(object.key, await readWhole(store, object), first, crc32)) {
      snapshot = replay(body, snapshot);
      sequence++;
    }
    for (const { rows } of snapshot.tables.values()) rows.seal();
    lastSegment = object.key;
  }
  if (sequence < through) throw lacking();
  return { manifest, snapshot, sequence, lastSegment };
}

/** Undefined if the store is still as `known` found it. Rejects, naming the file, if it is damaged or too new. */
export async function recover(device: StoreDevice, known?: Recovered): Promise<Recovered | undefined> {
  const store = placeOf(device.objects, "store");
  for (let mark = await markOf(store), attempts = 1; mark !== known?.mark; attempts++) {
    try {
      return { ...(await read(store, device, (known?.snapshot.version ?? 0) + 1)), mark };
    } catch (error) {
      // Its writer may have moved on while it was being read.
      const before = mark;
      mark = await markOf(store);
      if (mark === before || attempts === STORE_READ_ATTEMPTS_MAX) throw error;
    }
  }
  return undefined;
}
