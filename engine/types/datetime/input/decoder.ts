// Gives each token of a date or time its meaning, which depends on the tokens before it.
import type { Environment } from "../../../environment.ts";
import { dateStyleOf } from "../date-style.ts";
import { type Clock, clockOf, daysOf, localOf, microsOf, secondsOf, timeOf } from "../timestamp.ts";
import { findNamedZone, fixedZone, sessionZone, UTC, unknownZone, type Zone } from "../zone.ts";
import { findAbbreviation } from "../zones/abbreviations.ts";
import { BAD_SYNTAX, FIELD_OVERFLOW } from "./faults.ts";
import { Fields, isTimeOfDay, Part, splitDigits } from "./fields.ts";
import { KEYWORDS, type Keyword, type Label, type Special } from "./keywords.ts";
import { readClock, readInt32, readOffset, type Token } from "./tokens.ts";

export interface Moment {
  readonly days: number;
  /** Microseconds since midnight. */
  readonly time: number;
  /** The session's, unless the text gave one. */
  readonly zone: Zone;
}

/** What the two grammars share. */
abstract class Decoder {
  protected readonly fields: Fields;
  protected readonly tokens: readonly Token[];
  protected readonly session: Zone;
  protected readonly now: bigint;
  protected zone: Zone;
  /** A zone's name needs a date to give an offset, where an abbreviation makes do with today. */
  protected zoneIsNamed = false;
  protected label: Label | undefined;
  private afternoon: boolean | undefined;
  private bc = false;
  private addsDaylightHour = false;

  constructor(tokens: readonly Token[], environment: Environment) {
    this.fields = new Fields(dateStyleOf(environment).order);
    this.tokens = tokens;
    this.zone = this.session = sessionZone(environment);
    this.now = environment.transactionStart;
  }

  protected abstract readCompound(text: string, index: number): void;
  protected abstract readNumber(text: string, index: number): void;
  /** Takes the keywords that `readWord` leaves. */
  protected abstract readKeyword(keyword: Keyword): void;

  protected readTokens(): void {
    this.tokens.forEach(({ kind, text }, index) => {
      if (kind === "compound") this.readCompound(text, index);
      else if (kind === "signed") this.setZone(fixedZone(readOffset(text)));
      else if (kind === "word") this.readWord(text);
      else if (kind === "clock") this.readClock(text);
      else if (this.label === undefined) this.readNumber(text, index);
      else this.readLabelled(text);
    });
    if (this.label !== undefined) throw BAD_SYNTAX;
  }

  protected checkedMoment(): Moment & { readonly clock: Clock } {
    const days = this.fields.days(this.bc);
    let { clock } = this.fields;
    if (this.afternoon !== undefined) {
      if (clock.hour > 12) throw FIELD_OVERFLOW;
      clock = { ...clock, hour: (clock.hour % 12) + (this.afternoon ? 12 : 0) };
    }
    return { days, clock, time: microsOf(clock), zone: this.addsDaylightHour ? this.daylightZone() : this.zone };
  }

  protected today(): number {
    return daysOf(localOf(this.now, this.session));
  }

  protected setZone(zone: Zone): void {
    this.fields.claim(Part.zone);
    this.zone = zone;
  }

  protected setNamedZone(name: string): void {
    const zone = findNamedZone(name);
    if (zone === undefined) throw unknownZone(name);
    this.setZone(zone);
    this.zoneIsNamed = true;
  }

  /** `040506-08`: gives the zone, and returns the digits before it. */
  protected takeJoinedOffset(text: string): string {
    const minus = text.indexOf("-");
    if (minus < 0 || this.fields.has(Part.time)) throw BAD_SYNTAX;
    this.setZone(fixedZone(readOffset(text.slice(minus))));
    return text.slice(0, minus);
  }

  protected endTimeLabel(): void {
    if (this.label !== undefined && this.label !== "time") throw BAD_SYNTAX;
    this.label = undefined;
  }

  protected readClock(text: string): void {
    this.endTimeLabel();
    const clock = readClock(text);
    if (!isTimeOfDay(clock)) throw FIELD_OVERFLOW;
    this.fields.setClock(clock);
  }

  private readLabelled(text: string): void {
    readInt32(splitDigits(text)[0]);
    if (this.label === "unit") throw BAD_SYNTAX;
    if (this.label === "julian") this.fields.readJulian(text);
    else this.fields.readJoinedTime(text);
    this.label = undefined;
  }

  private readWord(word: string): void {
    const keyword = KEYWORDS.get(word);
    if (keyword !== undefined) {
      this.readKeyword(keyword);
      this.readCommonKeyword(keyword);
      return;
    }
    const abbreviation = findAbbreviation(word, this.session);
    if (abbreviation?.daylight) this.fields.claim(Part.daylight);
    if (abbreviation !== undefined) this.setZone(abbreviation.zone);
    else if (findNamedZone(word) !== undefined) this.setNamedZone(word);
    else throw BAD_SYNTAX;
  }

  private readCommonKeyword(keyword: Keyword): void {
    switch (keyword.kind) {
      case "now":
        this.fields.setClock(clockOf(timeOf(localOf(this.now, this.session))));
        break;
      case "midnight":
        this.fields.setClock(clockOf(0n));
        this.setZone(UTC);
        break;
      case "label":
        if (this.label !== undefined) throw BAD_SYNTAX;
        this.label = keyword.label;
        break;
      case "meridiem":
        this.fields.claim(Part.meridiem);
        this.afternoon = keyword.afternoon;
        break;
      case "era":
        this.fields.claim(Part.era);
        this.bc = keyword.bc;
        break;
      case "daylight":
        this.fields.claim(Part.daylight);
        this.addsDaylightHour = true;
        break;
    }
  }

  /** `MET DST`: only a fixed offset can be moved. */
  private daylightZone(): Zone {
    const { fixedOffset } = this.zone.rules;
    if (!this.fields.has(Part.zone) || this.zoneIsNamed || fixedOffset === undefined) throw BAD_SYNTAX;
    return fixedZone(fixedOffset + 3600);
  }
}

/** For date, timestamp and timestamptz: a date, and perhaps a time. */
export class DateDecoder extends Decoder {
  private special: Special | undefined;

  decode(): Moment | Special {
    this.readTokens();
    if (this.special !== undefined) return this.special;
    const moment = this.checkedMoment();
    if (!this.fields.has(Part.date)) throw BAD_SYNTAX;
    return moment;
  }

  protected readCompound(text: string): void {
    if (this.label === "julian") {
      const [day, offset] = splitDigits(text);
      this.fields.readJulian(`${day}.0`);
      this.setZone(fixedZone(readOffset(offset)));
      this.label = undefined;
    } else if (this.label === undefined && !this.fields.has(Part.month | Part.day)) {
      this.fields.readDate(text);
    } else if (this.label === undefined && !/^\d/.test(text)) {
      this.setNamedZone(text);
    } else {
      this.endTimeLabel();
      this.fields.readJoined(this.takeJoinedOffset(text));
    }
  }

  protected readNumber(text: string): void {
    const point = text.indexOf(".");
    const hasDate = this.fields.hasAny(Part.date);
    if (point >= 0 && !hasDate) this.fields.readDate(text);
    else if (point > 2 || (text.length >= 6 && !(hasDate && this.fields.has(Part.time)))) this.fields.readJoined(text);
    else this.fields.readNumber(text);
  }

  protected readKeyword(keyword: Keyword): void {
    switch (keyword.kind) {
      case "month":
        this.fields.setMonthByName(keyword.month);
        break;
      case "weekday":
        this.fields.claim(Part.weekday);
        break;
      case "now":
        this.fields.setDays(this.today());
        this.setZone(fixedZone(this.session.offsetAt(secondsOf(this.now))));
        break;
      case "relativeDay":
        this.fields.setDays(this.today() + keyword.days);
        break;
      case "special":
        this.fields.claim(Part.date | Part.time | Part.zone);
        this.special = keyword.special;
        break;
      case "label":
        if (keyword.label === "time" && !this.fields.has(Part.date)) throw BAD_SYNTAX;
        break;
    }
  }
}

/** For time and timetz: a time, and perhaps a date in front that settles the zone's offset. */
export class TimeDecoder extends Decoder {
  decode(): Moment {
    this.readTokens();
    const moment = this.checkedMoment();
    if (!isTimeOfDay(moment.clock)) throw FIELD_OVERFLOW;
    if (!this.fields.has(Part.time)) throw BAD_SYNTAX;
    if (this.fields.has(Part.date)) return moment;
    if (this.zoneIsNamed && this.zone.rules.fixedOffset === undefined) throw BAD_SYNTAX;
    return { ...moment, days: this.today() };
  }

  protected readCompound(text: string, index: number): void {
    if (this.startsZonedMoment(index) || (index === 0 && this.tokens[1]?.kind === "clock")) this.fields.readDate(text);
    else if (/^\d/.test(text)) this.fields.readJoinedTime(this.takeJoinedOffset(text));
    else this.setNamedZone(text);
  }

  protected readNumber(text: string, index: number): void {
    if (text.includes(".") && this.startsZonedMoment(index)) this.fields.readDate(text);
    else this.fields.readJoinedTime(text);
  }

  protected readKeyword({ kind }: Keyword): void {
    if (kind === "month" || kind === "weekday" || kind === "relativeDay" || kind === "special") throw BAD_SYNTAX;
  }

  private startsZonedMoment(index: number): boolean {
    return index === 0 && this.tokens.length > 1 && this.tokens.at(-1)?.kind === "compound";
  }
}
