// Time zones. Instants are seconds since 2000-01-01 UTC, and offsets seconds east of UTC.
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { ZONE_NAME_LENGTH_MAX, ZONES_CACHED_MAX } from "../../limits.ts";
import { DAYS_PER_ERA, modulo, SECONDS_PER_DAY } from "./calendar.ts";
import { formatOffset } from "./output.ts";
import { findIanaZone } from "./zones/iana.ts";
import { posixRules } from "./zones/posix.ts";
import { fixedRules, type ZoneRules } from "./zones/rules.ts";

export interface Transition {
  readonly instant: number;
  /** From that instant on. */
  readonly offset: number;
}

/** Offsets are learned for about four months at a time. */
const CHUNKS_PER_ERA = 1200;
const CHUNK_SECONDS = (DAYS_PER_ERA * SECONDS_PER_DAY) / CHUNKS_PER_ERA;
/** About five days: no zone has left an offset and come back to it faster. */
const PROBE_SECONDS = CHUNK_SECONDS / 24;
/** From 2100 on, every zone follows a yearly rule, and so repeats with the calendar. */
const FIRST_REPEATING_CHUNK = CHUNKS_PER_ERA / 4;

/** What is known of the time from one multiple of CHUNK_SECONDS to the next, the latter included. */
interface Chunk {
  readonly firstOffset: number;
  /** Their instants count from the chunk's start. */
  readonly transitions: readonly Transition[];
}

export class Zone {
  /** As SHOW TimeZone spells it. */
  readonly name: string;
  readonly rules: ZoneRules;
  private readonly chunks = new Map<number, Chunk>();

  constructor(name: string, rules: ZoneRules) {
    this.name = name;
    this.rules = rules;
  }

  offsetAt(instant: number): number {
    if (this.rules.fixedOffset !== undefined) return this.rules.fixedOffset;
    const { firstOffset, transitions } = this.chunk(Math.floor(instant / CHUNK_SECONDS));
    const elapsed = modulo(instant, CHUNK_SECONDS);
    return transitions.findLast((transition) => transition.instant <= elapsed)?.offset ?? firstOffset;
  }

  /**
   * The offset in force when clocks show `local`. A time that a transition skips takes the offset before it,
   * and one that it repeats the offset after: either way the new offset holds from the first time that it shows.
   */
  offsetOfLocal(local: number): number {
    if (this.rules.fixedOffset !== undefined) return this.rules.fixedOffset;
    const near = this.transitions(local - SECONDS_PER_DAY, local + SECONDS_PER_DAY);
    return (
      near.findLast(({ instant, offset }) => instant + offset <= local)?.offset ??
      this.offsetAt(local - SECONDS_PER_DAY)
    );
  }

  /** The changes of offset after `from`, up to and including `to`. */
  transitions(from: number, to: number): Transition[] {
    const found: Transition[] = [];
    if (this.rules.fixedOffset !== undefined) return found;
    for (let index = Math.floor(from / CHUNK_SECONDS); index * CHUNK_SECONDS < to; index++) {
      for (const { instant: elapsed, offset } of this.chunk(index).transitions) {
        const instant = index * CHUNK_SECONDS + elapsed;
        if (instant > from && instant <= to) found.push({ instant, offset });
      }
    }
    return found;
  }

  abbreviationAt(instant: number): string {
    const start = this.equivalentChunk(Math.floor(instant / CHUNK_SECONDS)) * CHUNK_SECONDS;
    return this.rules.abbreviationAt(start + modulo(instant, CHUNK_SECONDS));
  }

  /** Folds all of time onto a few centuries, which bounds the cache and keeps within the years that Intl takes. */
  private equivalentChunk(index: number): number {
    const { changesFrom } = this.rules;
    if (changesFrom !== undefined && index < FIRST_REPEATING_CHUNK) {
      return Math.max(index, Math.floor(changesFrom / CHUNK_SECONDS));
    }
    return FIRST_REPEATING_CHUNK + modulo(index - FIRST_REPEATING_CHUNK, CHUNKS_PER_ERA);
  }

  private chunk(index: number): Chunk {
    const equivalent = this.equivalentChunk(index);
    let chunk = this.chunks.get(equivalent);
    if (chunk === undefined) {
      chunk = probeChunk((elapsed) => this.rules.offsetAt(equivalent * CHUNK_SECONDS + elapsed));
      this.chunks.set(equivalent, chunk);
    }
    return chunk;
  }
}

function probeChunk(offsetAt: (elapsed: number) => number): Chunk {
  const firstOffset = offsetAt(0);
  const transitions: Transition[] = [];
  let offset = firstOffset;
  for (let known = 0; known < CHUNK_SECONDS; ) {
    let next = Math.min(known + PROBE_SECONDS, CHUNK_SECONDS);
    if (offsetAt(next) !== offset) {
      while (next - known > 1) {
        const middle = Math.floor((known + next) / 2);
        if (offsetAt(middle) === offset) known = middle;
        else next = middle;
      }
      offset = offsetAt(next);
      transitions.push({ instant: next, offset });
    }
    known = next;
  }
  return { firstOffset, transitions };
}

export function fixedZone(offset: number): Zone {
  const abbreviation = formatOffset(offset);
  const westwards = (offset < 0 ? "+" : "-") + abbreviation.slice(1);
  return new Zone(`<${abbreviation}>${westwards}`, fixedRules(offset, abbreviation));
}

export const UTC = new Zone("UTC", fixedRules(0, "UTC"));

const zones = new Map<string, Zone>();

function loadZone(name: string): Zone | undefined {
  const listed = findIanaZone(name);
  if (listed !== undefined) return new Zone(listed.name, listed.rules);
  const rules = posixRules(name.toUpperCase());
  return rules && new Zone(name.toUpperCase(), rules);
}

/** By IANA name or POSIX specification, in any case. */
export function findNamedZone(name: string): Zone | undefined {
  if (name === UTC.name) return UTC;
  if (name.length > ZONE_NAME_LENGTH_MAX) return undefined;
  const key = name.toLowerCase();
  let zone = zones.get(key);
  if (zone === undefined) {
    zone = loadZone(name);
    if (zones.size >= ZONES_CACHED_MAX) zones.clear();
    if (zone !== undefined) zones.set(key, zone);
  }
  return zone;
}

/** By a value of the TimeZone setting, which may also be a number of hours east of UTC. */
export function findZone(name: string): Zone | undefined {
  if (!/^[+-]?(\d+\.?\d*|\.\d+)$/.test(name)) return findNamedZone(name);
  return findNamedZone(fixedZone(Math.trunc(Number(name) * 3600)).name);
}

export function unknownZone(name: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, `time zone "${name}" not recognized`);
}

export function sessionZone({ timeZone }: Environment): Zone {
  const zone = findNamedZone(timeZone);
  if (zone === undefined) throw unknownZone(timeZone);
  return zone;
}
