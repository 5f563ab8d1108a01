import { SqlError, SqlState, toSqlError } from "../../errors.ts";
import type { LogFile, StoreDevice } from "./device.ts";
import { groupHeader, HEADER_BYTES, lengthOf } from "./groups.ts";

export const LOG_FOLDER = "log/";
const SEGMENT_NAME = /^(\d{16})\.log$/;

export function segmentKey(firstSequence: number): string {
  return `${LOG_FOLDER}${String(firstSequence).padStart(16, "0")}.log`;
}

/** The number of a segment's first group. Undefined for any other file. */
export function firstSequenceOf(key: string): number | undefined {
  const [, digits] = SEGMENT_NAME.exec(key.slice(key.lastIndexOf("/") + 1)) ?? [];
  return digits === undefined ? undefined : Number(digits);
}

interface Segment {
  readonly file: LogFile;
  /** Where the last whole group ends. */
  end: number;
}

/** Appends groups to the log, starting a segment whenever none is open. One call at a time. */
export class LogWriter {
  private readonly device: StoreDevice;
  private segment: Segment | undefined;
  /** The number of the last durable group. */
  sequence: number;
  /** Whether the segment may end in a group that was refused, and that a restart would take as committed. */
  isInDoubt = false;

  constructor(device: StoreDevice, sequence: number) {
    this.device = device;
    this.sequence = sequence;
  }

  /** Resolves once the group is durable. If it rejects the group is not in the log, unless the error is 40003. */
  async append(body: readonly Uint8Array[]): Promise<void> {
    if (this.isInDoubt) await this.cutBack();
    const segment = this.segment ?? (await this.startSegment());
    try {
      await segment.file.write(segment.end, [groupHeader(this.sequence + 1, body, this.device.crc32), ...body]);
      await segment.file.flush();
    } catch (error) {
      this.isInDoubt = true;
      await this.cutBack().catch(() => {
        throw new SqlError(SqlState.statementCompletionUnknown, "could not tell whether the commit took effect", {
          detail: `The store ${toSqlError(error).message}.`,
        });
      });
      throw error;
    }
    segment.end += HEADER_BYTES + lengthOf(body);
    this.sequence++;
  }

  /** Lets damage to the last group be told from a torn write. The log is whole without it, so it may fail. */
  async markEnd(): Promise<void> {
    if (this.segment === undefined || this.isInDoubt) return;
    const { file, end } = this.segment;
    await file.write(end, [groupHeader(this.sequence + 1, [], this.device.crc32)]).catch(() => {});
  }

  /** The next group starts a new segment. */
  async endSegment(): Promise<void> {
    if (this.isInDoubt) await this.cutBack();
    await this.markEnd();
    await this.close();
  }

  async close(): Promise<void> {
    const { segment } = this;
    this.segment = undefined;
    await segment?.file.close();
  }

  /** A file of this name can hold only a torn group. */
  private async startSegment(): Promise<Segment> {
    this.segment = { file: await this.device.openLog(segmentKey(this.sequence + 1)), end: 0 };
    this.isInDoubt = true;
    await this.cutBack();
    return this.segment;
  }

  private async cutBack(): Promise<void> {
    await this.segment?.file.truncate(this.segment.end);
    await this.segment?.file.flush();
    this.isInDoubt = false;
  }
}
