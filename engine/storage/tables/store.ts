import type { Declarations } from "../../catalog/declarations/declarations.ts";
import type { TaskRunner } from "../../exec/task.ts";
import {
  APPLY_DELAY_MS,
  BACKLOG_BYTES_MAX,
  BACKLOG_MEMORY_SHARE,
  KEY_INDEX_MEMORY_SHARE,
  STORE_RECHECK_MS,
} from "../../limits.ts";
import type { BackupSource } from "../log/backup.ts";
import type { StoreDevice } from "../log/device.ts";
import { Journal, type Prepare } from "../log/journal.ts";
import { type Recovered, recover } from "../log/recovery.ts";
import { type Claim, type Pin, Pins } from "./file-keeper.ts";
import { KeyIndexes } from "./key-index.ts";
import type { SearchTools } from "./key-search.ts";
import type { Disk, Ledger } from "./ledger.ts";
import { Maintenance, type MaintenanceOptions } from "./maintenance.ts";
import { Sequences } from "./sequences.ts";
import type { Snapshot } from "./snapshot.ts";

export interface StoreOptions extends Pick<MaintenanceOptions, "warn"> {
  readonly runner: TaskRunner;
  readonly memoryBytes: number;
  readonly applyDelayMs?: number;
}

interface Ownership {
  readonly journal: Journal;
  readonly maintenance: Maintenance;
}

/**
 * The committed declarations and tables, which all sessions share.
 * Until it first writes, or is told to `own` the store, it only follows what another process may be writing.
 */
export class Store implements Ledger, Disk {
  readonly tools: SearchTools;
  readonly sequences = new Sequences(this);
  readonly disk: Disk = this;
  readonly draftBytesMax: number;
  private readonly device: StoreDevice;
  private readonly options: MaintenanceOptions;
  private readonly pins = new Pins();
  private recovered: Recovered;
  private checkedAt = performance.now();
  private reloading: Promise<void> | undefined;
  private owning: Promise<Ownership> | undefined;
  private owned: Ownership | undefined;

  /** Rejects, naming the file, if the store is damaged or too new. Writes nothing. */
  static async open(device: StoreDevice, options: StoreOptions): Promise<Store> {
    return new Store(device, (await recover(device)) as Recovered, options);
  }

  private constructor(device: StoreDevice, recovered: Recovered, options: StoreOptions) {
    const { runner, memoryBytes, warn, applyDelayMs = APPLY_DELAY_MS } = options;
    const backlogBytesMax = Math.min(memoryBytes * BACKLOG_MEMORY_SHARE, BACKLOG_BYTES_MAX);
    this.device = device;
    this.recovered = recovered;
    this.options = { delayMs: applyDelayMs, backlogBytesMax, warn };
    this.tools = { runner, objects: device.objects, indexes: new KeyIndexes(memoryBytes * KEY_INDEX_MEMORY_SHARE) };
    this.draftBytesMax = backlogBytesMax / 8;
  }

  get current(): Snapshot {
    return this.owned?.journal.current ?? this.recovered.snapshot;
  }

  get isOwned(): boolean {
    return this.owned !== undefined;
  }

  get declarations(): Declarations {
    return this.current.declarations;
  }

  get backupSource(): BackupSource {
    return { snapshot: this.current, id: this.recovered.manifest.contents.id, device: this.device };
  }

  /** Takes in what another process has committed. Rejects if the store is damaged or too new. */
  refresh(): Promise<void> | undefined {
    return this.owning === undefined && performance.now() - this.checkedAt >= STORE_RECHECK_MS
      ? this.reload()
      : undefined;
  }

  own(): Promise<Ownership> {
    this.owning ??= this.takeOver().catch((error: unknown) => {
      this.owning = undefined;
      throw error;
    });
    return this.owning;
  }

  commit(prepare: Prepare): Promise<void> {
    return this.owned?.journal.commit(prepare) ?? this.own().then(({ journal }) => journal.commit(prepare));
  }

  pin(): Pin {
    return this.pins.add(this.current.version);
  }

  async claim(): Promise<Claim> {
    return (await this.maintenance()).claim();
  }

  async maintenance(): Promise<Maintenance> {
    return (await this.own()).maintenance;
  }

  room(): Promise<void> | undefined {
    return this.owned?.maintenance.room();
  }

  /** Drains the log into files. If that fails nothing is lost: the next start reads the log. */
  async close(): Promise<void> {
    const owned = await this.owning?.catch(() => undefined);
    await this.sequences.settle().catch(this.options.warn);
    await owned?.maintenance.stop().catch(this.options.warn);
    await owned?.journal.close();
    this.tools.indexes.clear();
  }

  private reload(): Promise<void> {
    this.reloading ??= recover(this.device, this.recovered)
      .then((found) => {
        this.recovered = found ?? this.recovered;
        this.checkedAt = performance.now();
      })
      .finally(() => {
        this.reloading = undefined;
      });
    return this.reloading;
  }

  private async takeOver(): Promise<Ownership> {
    const { device } = this;
    await device.lock();
    await this.reloading;
    await this.reload();
    const { lastSegment, snapshot } = this.recovered;
    // A process that was killed may have left commits that can be read, but would not last through a power cut.
    const last = lastSegment === undefined ? undefined : await device.openLog(lastSegment);
    await last?.flush().finally(() => last.close());
    const journal: Journal = new Journal(device, this.recovered, (commits) => maintenance.notice(commits));
    const maintenance = new Maintenance(device, journal, this.tools, this.pins, this.options);
    maintenance.resume();
    // Its frames would otherwise stay in memory for good.
    this.recovered = { ...this.recovered, snapshot: { ...snapshot, tables: new Map() } };
    this.owned = { journal, maintenance };
    return this.owned;
  }
}
