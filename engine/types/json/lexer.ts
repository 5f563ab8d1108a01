import { SqlError, SqlState } from "../../errors.ts";
import { characterAt } from "../string/characters.ts";

export type Token = "{" | "}" | "[" | "]" | "," | ":" | "string" | "number" | "true" | "false" | "null" | "end";

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
/** What Postgres reports as one bad token when it starts like a number. */
const NUMBER_LIKE = /-?(?:0|[1-9]\d*)?(?:\.\d*)?(?:[eE][+-]?\d*)?[\w\x80-\uffff]*/y;
const WORD = /[\w\x80-\uffff]+/y;
const ESCAPES: Readonly<Record<string, string>> = {
  '"': '"',
  "\\": "\\",
  "/": "/",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
};
const QUOTE = 0x22;
const BACKSLASH = 0x5c;

export function invalidJson(detail: string, typeName = "json"): SqlError {
  return new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type ${typeName}`, { detail });
}

export function zeroEscape(): SqlError {
  const detail = "\\u0000 cannot be converted to text.";
  return new SqlError(SqlState.untranslatableCharacter, "unsupported Unicode escape sequence", { detail });
}

function endOfMatch(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

function isJsonSpace(code: number): boolean {
  return code === 0x20 || code === 0x0a || code === 0x09 || code === 0x0d;
}

export class JsonLexer {
  readonly text: string;
  /** Whether strings must be valid as text. Type json keeps `\u0000` and lone surrogates until one is extracted. */
  private readonly strict: boolean;
  token: Token = "end";
  start = 0;
  end = 0;
  /** Where the token before this one ended. */
  previousEnd = 0;
  /** The contents of a string token. */
  string = "";

  constructor(text: string, strict: boolean) {
    this.text = text;
    this.strict = strict;
    this.advance();
  }

  get spelling(): string {
    return this.text.slice(this.start, this.end);
  }

  advance(): void {
    this.previousEnd = this.end;
    while (isJsonSpace(this.text.charCodeAt(this.end))) this.end++;
    this.start = this.end;
    this.token = this.readToken();
  }

  private invalidToken(end: number): SqlError {
    return invalidJson(`Token "${this.text.slice(this.start, end)}" is invalid.`);
  }

  private readToken(): Token {
    const { text, start } = this;
    if (start === text.length) return "end";
    const first = text[start];
    this.end++;
    if (first === '"') return this.readString();
    if ("{}[],:".includes(first)) return first as Token;
    if (first === "-" || (first >= "0" && first <= "9")) {
      this.end = endOfMatch(NUMBER_LIKE, text, start);
      if (this.end !== endOfMatch(NUMBER, text, start)) throw this.invalidToken(this.end);
      return "number";
    }
    this.end = Math.max(this.end, endOfMatch(WORD, text, start));
    const word = this.spelling;
    if (word === "true" || word === "false" || word === "null") return word;
    throw this.invalidToken(this.end);
  }

  private readString(): Token {
    const { text } = this;
    this.string = "";
    for (;;) {
      const run = this.end;
      let code = text.charCodeAt(this.end);
      while (code >= 0x20 && code !== QUOTE && code !== BACKSLASH) code = text.charCodeAt(++this.end);
      this.string += text.slice(run, this.end);
      this.take();
      if (code === QUOTE) return "string";
      if (code !== BACKSLASH)
        throw invalidJson(`Character with value 0x${code.toString(16).padStart(2, "0")} must be escaped.`);
      this.string += this.readEscape();
    }
  }

  private take(): string {
    if (this.end === this.text.length) throw this.invalidToken(this.end);
    return this.text[this.end++];
  }

  private readEscape(): string {
    const letter = this.take();
    if (letter === "u") return this.readUnicodeEscape();
    if (letter in ESCAPES) return ESCAPES[letter];
    throw invalidJson(`Escape sequence "\\${characterAt(this.text, this.end - 1)}" is invalid.`);
  }

  private readUnit(): number {
    let unit = 0;
    for (let i = 0; i < 4; i++) {
      unit = unit * 16 + Number.parseInt(this.take(), 16);
      if (Number.isNaN(unit)) throw invalidJson('"\\u" must be followed by four hexadecimal digits.');
    }
    return unit;
  }

  private readUnicodeEscape(): string {
    const unit = this.readUnit();
    if (!this.strict) return String.fromCharCode(unit);
    if (unit === 0) throw zeroEscape();
    if (unit < 0xd800 || unit > 0xdfff) return String.fromCharCode(unit);
    if (unit < 0xdc00 && this.take() === "\\" && this.take() === "u") {
      const low = this.readUnit();
      if (low >> 10 === 0xdc00 >> 10) return String.fromCharCode(unit, low);
      if (low >> 10 === 0xd800 >> 10) throw invalidJson("Unicode high surrogate must not follow a high surrogate.");
    }
    throw invalidJson("Unicode low surrogate must follow a high surrogate.");
  }
}
