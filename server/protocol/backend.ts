// What the server sends, but for rows, which a kernel writes.

import type { ErrorFields } from "../../engine/errors.ts";
import { Format } from "../../engine/formats/rows/cells.ts";
import { type Encoding, encodeTo, needsConversion } from "../../engine/types/string/encodings.ts";
import type { BackendKey } from "./frontend.ts";

export { Format };

export interface FieldDescription {
  readonly name: string;
  readonly tableOid: number;
  readonly columnNumber: number;
  readonly typeOid: number;
  readonly typeLength: number;
  readonly typeModifier: number;
  readonly format: Format;
}

export type Severity = "FATAL" | "ERROR" | "WARNING" | "NOTICE";

const FIELD_CODES: Readonly<Record<keyof ErrorFields, string>> = {
  code: "C",
  message: "M",
  detail: "D",
  hint: "H",
  position: "P",
  context: "W",
  schema: "s",
  table: "t",
  column: "c",
  constraint: "n",
  routine: "R",
};

const BODILESS = {
  parseComplete: "1",
  bindComplete: "2",
  closeComplete: "3",
  noData: "n",
  portalSuspended: "s",
  emptyQueryResponse: "I",
  copyDone: "c",
};

const AUTHENTICATION = { ok: 0, mechanisms: 10, continue: 11, final: 12 };

const PROTOCOL_3_0 = 3 << 16;
/** Enough for most replies, and little enough to come from Node's pool. */
const FIRST_BUFFER_BYTES = 1024;
const QUESTION_MARK = 0x3f;
const EMPTY = Buffer.alloc(0);

/** Collects messages in one buffer, so that a whole reply is one write. */
export class MessageWriter {
  private buffer: Buffer = EMPTY;
  length = 0;
  /** The encoding of the strings in messages. */
  encoding: () => Encoding = () => "UTF8";

  /** Everything written so far. The caller owns it. */
  take(): Buffer {
    const written = this.buffer.subarray(0, this.length);
    this.buffer = EMPTY;
    this.length = 0;
    return written;
  }

  /** Copies messages that are already encoded. */
  raw(bytes: Uint8Array): void {
    const at = this.extend(bytes.length);
    this.buffer.set(bytes, at);
  }

  encryptionAnswer(accepted: boolean): void {
    this.letter(accepted ? "S" : "N");
  }

  negotiateProtocolVersion(minor: number, unknownOptions: readonly string[]): void {
    this.message("v", () => {
      this.int32(PROTOCOL_3_0 + minor);
      this.int32(unknownOptions.length);
      for (const option of unknownOptions) this.string(option);
    });
  }

  authenticationOk(): void {
    this.message("R", () => this.int32(AUTHENTICATION.ok));
  }

  saslMechanisms(names: readonly string[]): void {
    this.message("R", () => {
      this.int32(AUTHENTICATION.mechanisms);
      for (const name of [...names, ""]) this.string(name);
    });
  }

  saslStep(step: "continue" | "final", text: string): void {
    this.message("R", () => {
      this.int32(AUTHENTICATION[step]);
      this.raw(Buffer.from(text));
    });
  }

  backendKeyData({ processId, secret }: BackendKey): void {
    this.message("K", () => {
      this.int32(processId);
      this.raw(secret);
    });
  }

  parameterStatus(name: string, value: string): void {
    this.message("S", () => {
      this.string(name);
      this.string(value);
    });
  }

  readyForQuery(status: "I" | "T" | "E"): void {
    this.message("Z", () => this.letter(status));
  }

  signal(type: keyof typeof BODILESS): void {
    this.message(BODILESS[type], () => {});
  }

  commandComplete(tag: string): void {
    this.message("C", () => this.string(tag));
  }

  parameterDescription(oids: readonly number[]): void {
    this.message("t", () => {
      this.int16(oids.length);
      for (const oid of oids) this.int32(oid);
    });
  }

  copyResponse(direction: "in" | "out", format: Format, columnCount: number): void {
    this.message(direction === "in" ? "G" : "H", () => {
      this.raw(Uint8Array.of(format));
      this.int16(columnCount);
      for (let column = 0; column < columnCount; column++) this.int16(format);
    });
  }

  copyData(bytes: Uint8Array): void {
    this.message("d", () => this.raw(bytes));
  }

  /** Throws, and writes nothing, if the encoding cannot spell a name. */
  rowDescription(fields: readonly FieldDescription[]): void {
    if (needsConversion(this.encoding())) for (const { name } of fields) encodeTo(name, this.encoding());
    this.message("T", () => {
      this.int16(fields.length);
      for (const field of fields) {
        this.string(field.name);
        this.int32(field.tableOid);
        this.int16(field.columnNumber);
        this.int32(field.typeOid);
        this.int16(field.typeLength);
        this.int32(field.typeModifier);
        this.int16(field.format);
      }
    });
  }

  /** An ErrorResponse or a NoticeResponse. */
  report(severity: Severity, fields: ErrorFields): void {
    this.message(severity === "FATAL" || severity === "ERROR" ? "E" : "N", () => {
      this.string(`S${severity}`);
      this.string(`V${severity}`);
      for (const [name, code] of Object.entries(FIELD_CODES)) {
        const value = fields[name as keyof ErrorFields];
        if (value !== undefined) this.string(code + value);
      }
      this.string("");
    });
  }

  private message(type: string, writeBody: () => void): void {
    this.letter(type);
    const start = this.extend(4);
    writeBody();
    this.buffer.writeInt32BE(this.length - start, start);
  }

  private letter(letter: string): void {
    const at = this.extend(1);
    this.buffer[at] = letter.charCodeAt(0);
  }

  /** Signed or not. */
  private int16(value: number): void {
    const at = this.extend(2);
    this.buffer.writeUInt16BE(value & 0xffff, at);
  }

  /** Signed or not. */
  private int32(value: number): void {
    const at = this.extend(4);
    this.buffer.writeInt32BE(value | 0, at);
  }

  /** A file's column name, or a message that quotes its contents, may hold a NUL, which would end the string early. */
  private string(text: string): void {
    const terminated = `${text.replaceAll("\0", "\ufffd")}\0`;
    if (needsConversion(this.encoding())) {
      this.raw(encodeTo(terminated, this.encoding(), QUESTION_MARK));
      return;
    }
    const at = this.extend(Buffer.byteLength(terminated));
    this.buffer.write(terminated, at);
  }

  /** Adds `bytes` to the end, which may move the buffer, and returns where they start. */
  private extend(bytes: number): number {
    const start = this.length;
    this.length += bytes;
    if (this.length > this.buffer.length) {
      const grown = Buffer.allocUnsafe(Math.max(this.length + FIRST_BUFFER_BYTES, this.buffer.length * 2));
      this.buffer.copy(grown, 0, 0, start);
      this.buffer = grown;
    }
    return start;
  }
}
