// Names the files of tables, and removes those that nothing needs any more.
import type { WrittenFile } from "../../formats/written.ts";
import type { StoreDevice } from "../log/device.ts";
import { keyIn, type Place } from "../places.ts";
import { newId } from "./layout.ts";
import { isFile } from "./part.ts";
import { EMPTY_SNAPSHOT, type Snapshot } from "./snapshot.ts";

export const TABLES_FOLDER = "tables/";
const STORE_FOLDER = keyIn("store", TABLES_FOLDER);
/** The table's id, then the claim's. */
const FILE_NAME = /^[^.].*?-([0-9a-f]{16})-[0-9a-f-]+\.\w+$/;

/** The right to make files that no snapshot has yet. Those that none has when it is released are removed. */
export interface Claim {
  /** What the keys of a table's new files are to start with. */
  prefix(table: string, place?: Place): string;
  release(): void;
}

export function filesOf({ tables }: Snapshot): WrittenFile[] {
  return [...tables.values()].flatMap(({ rows, detached }) =>
    [...rows.parts.filter(isFile), ...detached].map(({ file }) => file),
  );
}

export function fileKeysOf(snapshot: Snapshot): string[] {
  return filesOf(snapshot).map(({ key }) => key);
}

export interface Pin {
  /** Another on the same snapshot. */
  copy(): Pin;
  /** To be called once. */
  release(): void;
}

/** The snapshots that transactions are using. */
export class Pins {
  /** How many hold each version, oldest first. */
  private readonly holders = new Map<number, number>();

  get oldest(): number {
    const [version = Infinity] = this.holders.keys();
    return version;
  }

  /** `version` must be the current one, or one that is held. */
  add(version: number): Pin {
    this.holders.set(version, (this.holders.get(version) ?? 0) + 1);
    return {
      copy: () => this.add(version),
      release: () => {
        const others = (this.holders.get(version) as number) - 1;
        if (others === 0) this.holders.delete(version);
        else this.holders.set(version, others);
      },
    };
  }
}

export class FileKeeper {
  private readonly device: StoreDevice;
  private readonly pins: Pins;
  private readonly released: () => void;
  private readonly claims = new Set<string>();
  /** For each needless file, a version that already lacked it. */
  private needless = new Map<string, number>();
  /** Files in other places that this process has known as the store's. It leaves all others there alone. */
  private readonly elsewhere = new Set<string>();

  constructor(device: StoreDevice, pins: Pins, released: () => void) {
    this.device = device;
    this.pins = pins;
    this.released = released;
  }

  claim(): Claim {
    const id = newId();
    this.claims.add(id);
    return {
      prefix: (table, place = "store") => `${keyIn(place, TABLES_FOLDER)}${table}-${id}-`,
      release: () => {
        this.claims.delete(id);
        this.released();
      },
    };
  }

  remember(keys: readonly string[]): void {
    for (const key of keys) if (!key.startsWith(STORE_FOLDER)) this.elsewhere.add(key);
  }

  /**
   * `durable` gives the snapshot that a restart would find, unless that is in doubt.
   * Returns whether every needless file is gone, rather than still held by a snapshot or another process.
   */
  async sweep(durable: () => Snapshot | undefined): Promise<boolean> {
    const { objects } = this.device;
    const known = new Set(fileKeysOf(durable() ?? EMPTY_SNAPSHOT));
    const listing = await objects.list(STORE_FOLDER, (name) => FILE_NAME.test(name) && !known.has(STORE_FOLDER + name));
    const snapshot = durable();
    if (snapshot === undefined) return false;
    const needed = new Set(fileKeysOf(snapshot));
    const isClaimed = (key: string): boolean =>
      this.claims.has(FILE_NAME.exec(key.slice(key.lastIndexOf("/") + 1))?.[1] ?? "");
    const keys = [...listing.objects.map(({ key }) => key), ...this.elsewhere].filter(
      (key) => !needed.has(key) && !isClaimed(key),
    );
    this.needless = new Map(keys.map((key) => [key, this.needless.get(key) ?? snapshot.version]));
    const free = [...this.needless].filter(([, version]) => version <= this.pins.oldest);
    if (free.length === 0 || (await this.device.hasReaders())) return keys.length === 0;
    for (const [key] of free) {
      await objects.delete(key);
      this.elsewhere.delete(key);
    }
    return free.length === keys.length;
  }
}
