// SQL text as the tokens of Postgres's scanner, nested by their brackets.
import { scanSync } from "libpg-query";
import { decodeUtf8, encodeUtf8 } from "../../types/bytes.ts";

export interface Token {
  readonly text: string;
  /** A keyword or an unquoted name in lower case, or punctuation. Empty for a literal and a quoted name. */
  readonly word: string;
  /** A span is a number with a unit, such as `15m`. */
  readonly kind: "name" | "reserved" | "string" | "number" | "parameter" | "span" | "symbol";
  /** In bytes. */
  readonly start: number;
  readonly end: number;
}

/** What brackets enclose. It stands where its opening bracket does. */
export interface Group extends Token {
  readonly items: readonly Item[];
  /** Absent if the text ends first. */
  readonly close?: Token;
}

export type Item = Token | Group;

/** The scanner takes `15m` for a bad number, and cannot report control characters. Their stand-ins keep every offset. */
function scannable(text: string): string {
  return text
    .replace(/[^\t\n\r -\u{10ffff}]/gu, " ")
    .replace(/(?<![\w$.])\d+(?=[a-df-z][a-z]?(?![\w$]))/gi, (digits) => "_".repeat(digits.length));
}

function kindOf(text: string, tokenName: string, keywordName: string): Token["kind"] {
  if (keywordName === "RESERVED_KEYWORD" || keywordName === "TYPE_FUNC_NAME_KEYWORD") return "reserved";
  if (tokenName === "IDENT" && /^\d/.test(text)) return "span";
  if (tokenName === "IDENT" || keywordName !== "NO_KEYWORD" || /^u&"/i.test(text)) return "name";
  if (tokenName === "PARAM") return "parameter";
  if (tokenName === "ICONST" || tokenName === "FCONST") return "number";
  return /['$]$/.test(text) ? "string" : "symbol";
}

/** Without comments. Throws if the text has a quote that is not closed, or the like. */
export function tokenize(text: string): Token[] {
  const bytes = encodeUtf8(text);
  return scanSync(scannable(text))
    .tokens.filter(({ tokenName }) => !tokenName.endsWith("_COMMENT"))
    .map(({ start, end, tokenName, keywordName }) => {
      const written = decodeUtf8(bytes.subarray(start, end));
      const kind = kindOf(written, tokenName, keywordName);
      const isWord = kind === "reserved" || kind === "symbol" || (kind === "name" && !written.endsWith('"'));
      const word = isWord ? written.replace(/[A-Z]+/g, (upper) => upper.toLowerCase()) : "";
      return { text: written, word, kind, start, end };
    });
}

export function nest(tokens: readonly Token[]): Item[] {
  const top: Item[] = [];
  const open: (Token & { items: Item[]; close?: Token })[] = [];
  for (const token of tokens) {
    const inner = open.at(-1);
    if (inner && (token.word === ")" || token.word === "]")) {
      inner.close = token;
      open.pop();
    } else if (token.word === "(" || token.word === "[") {
      const group = { ...token, items: [] };
      (inner?.items ?? top).push(group);
      open.push(group);
    } else {
      (inner?.items ?? top).push(token);
    }
  }
  return top;
}

export function isGroup(item: Item | undefined): item is Group {
  return item !== undefined && "items" in item;
}

/** The name that an identifier stands for. */
export function nameOf({ text, word }: Token): string {
  return word || text.slice(1, -1).replaceAll('""', '"');
}
