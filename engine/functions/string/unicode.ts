// Code points and normal forms.
import { SqlError, SqlState } from "../../errors.ts";
import { scalar } from "../scalar.ts";

const CODE_POINT_MAX = 0x10ffff;
const ESCAPE = /\\(?:(\\)|u?([\dA-Fa-f]{4})|\+([\dA-Fa-f]{6})|U([\dA-Fa-f]{8})|)/g;

function character(code: number): string {
  const beyond = (message: string): SqlError => new SqlError(SqlState.programLimitExceeded, message);
  if (code < 0) throw new SqlError(SqlState.invalidParameterValue, "character number must be positive");
  if (code === 0) throw beyond("null character not permitted");
  if (code > CODE_POINT_MAX) throw beyond(`requested character too large for encoding: ${code}`);
  if (code >= 0xd800 && code <= 0xdfff) throw beyond(`requested character not valid for encoding: ${code}`);
  return String.fromCodePoint(code);
}

function unescaped(_escape: string, backslash?: string, four?: string, six?: string, eight?: string): string {
  if (backslash !== undefined) return backslash;
  const digits = four ?? six ?? eight;
  if (digits === undefined) {
    const hint = "Unicode escapes must be \\XXXX, \\+XXXXXX, \\uXXXX, or \\UXXXXXXXX.";
    throw new SqlError(SqlState.syntaxError, "invalid Unicode escape", { hint });
  }
  const code = Number.parseInt(digits, 16);
  if (code > 0 && code <= CODE_POINT_MAX) return String.fromCodePoint(code);
  const spelled = code.toString(16).toUpperCase().padStart(4, "0");
  throw new SqlError(SqlState.invalidParameterValue, `invalid Unicode code point: ${spelled}`);
}

function unistr(text: string): string {
  const result = text.replace(ESCAPE, unescaped);
  if (/\p{Surrogate}/u.test(result)) throw new SqlError(SqlState.syntaxError, "invalid Unicode surrogate pair");
  return result;
}

function normalize(text: string, form: string): string {
  if (/^NFK?[CD]$/i.test(form)) return text.normalize(form.toUpperCase());
  throw new SqlError(SqlState.invalidParameterValue, `invalid normalization form: ${form}`);
}

export const UNICODE_FUNCTIONS = [
  scalar("ascii", ["text"], "int4", (text) => text.codePointAt(0) ?? 0, { total: true }),
  scalar("chr", ["int4"], "text", character),
  scalar("unistr", ["text"], "text", unistr),
  scalar("normalize", ["text", "text"], "text", normalize, { defaults: ["NFC"] }),
  scalar("is_normalized", ["text", "text"], "bool", (text, form) => normalize(text, form) === text, {
    defaults: ["NFC"],
  }),
  scalar("unicode_assigned", ["text"], "bool", (text) => !/\p{Cn}/u.test(text), { total: true }),
];
