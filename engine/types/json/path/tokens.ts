import { SqlError, SqlState } from "../../../errors.ts";
import { invalidJson, zeroEscape } from "../lexer.ts";

export interface Token {
  readonly kind: "symbol" | "word" | "string" | "variable" | "number" | "end";
  /** Without quotes, and with escapes replaced. */
  readonly value: string;
  readonly spelling: string;
}

const DIGITS = String.raw`\d(?:_?\d)*`;
const DECIMAL = String.raw`(?:(?:0|[1-9](?:_?\d)*)(?:\.(?:${DIGITS})?)?|\.${DIGITS})(?:[eE][+-]?${DIGITS})?`;
const NON_DECIMAL = String.raw`0[xX][\da-fA-F](?:_?[\da-fA-F])*|0[oO][0-7](?:_?[0-7])*|0[bB][01](?:_?[01])*`;
const LETTER = String.raw`[^-?%$.[\]{}()|&!=<>@#,*:+/\\" \t\n\r\f]`;

const BLANK = /(?:[ \t\n\r\f]+|\/\*.*?\*\/)*/sy;
const NUMBER = new RegExp(`(?:${NON_DECIMAL}|${DECIMAL})(${LETTER}?)`, "y");
const QUOTED = /(\$?)"((?:[^"\\]|\\.)*)("?)/sy;
const VARIABLE = new RegExp(String.raw`\$(${LETTER}+)`, "y");
const WORD = new RegExp(String.raw`(?:${LETTER}|\\u\{[\da-fA-F]*\}|\\.)+`, "y");
const SYMBOL = /&&|\|\||\*\*|[<>=!]=|<>|./sy;

const ESCAPE = /\\(?:u([\da-fA-F]{4})|u\{([\da-fA-F]{1,6})\}|x([\da-fA-F]{2})|(.))/gs;
const CONTROLS: Readonly<Record<string, string>> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** An empty `near` means the end of the input. */
export function pathSyntaxError(message: string, near: string): SqlError {
  return new SqlError(
    SqlState.syntaxError,
    `${message} at ${near === "" ? "end" : `or near "${near}"`} of jsonpath input`,
  );
}

function escapedCharacter(spelling: string, four?: string, braced?: string, two?: string, letter?: string): string {
  if (letter === "u") throw pathSyntaxError("invalid Unicode escape sequence", spelling);
  if (letter === "x") throw pathSyntaxError("invalid hexadecimal character sequence", spelling);
  if (letter !== undefined) return CONTROLS[letter] ?? letter;
  const code = Number.parseInt((four ?? braced ?? two) as string, 16);
  if (code > 0x10ffff) throw new SqlError(SqlState.syntaxError, "invalid Unicode code point");
  if (code === 0) throw zeroEscape();
  return String.fromCodePoint(code);
}

function unescaped(text: string): string {
  const result = text.replace(ESCAPE, escapedCharacter);
  if (/\p{Surrogate}/u.test(result))
    throw invalidJson("Unicode low surrogate must follow a high surrogate.", "jsonpath");
  return result;
}

function matchAt(pattern: RegExp, text: string, at: number): string[] {
  pattern.lastIndex = at;
  return pattern.exec(text) ?? [];
}

function tokenAt(text: string, at: number): Token {
  if (at === text.length) return { kind: "end", value: "", spelling: "" };
  if (text.startsWith("/*", at)) throw pathSyntaxError("unexpected end of comment", "");
  const [number, junk] = matchAt(NUMBER, text, at);
  if (junk) throw pathSyntaxError("trailing junk after numeric literal", number);
  if (number) return { kind: "number", value: number, spelling: number };
  const [quoted, dollar, contents, closer] = matchAt(QUOTED, text, at);
  if (closer === "") throw pathSyntaxError("unterminated quoted string", "");
  if (quoted) return { kind: dollar ? "variable" : "string", value: unescaped(contents), spelling: quoted };
  const [variable, name] = matchAt(VARIABLE, text, at);
  if (variable) return { kind: "variable", value: name, spelling: variable };
  const [word] = matchAt(WORD, text, at);
  if (word) return { kind: "word", value: unescaped(word), spelling: word };
  const [symbol] = matchAt(SYMBOL, text, at);
  return { kind: "symbol", value: symbol === "<>" ? "!=" : symbol, spelling: symbol };
}

/** Ends with an `end` token. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; tokens.at(-1)?.kind !== "end"; at += tokens[tokens.length - 1].spelling.length) {
    at += matchAt(BLANK, text, at)[0].length;
    tokens.push(tokenAt(text, at));
  }
  return tokens;
}
