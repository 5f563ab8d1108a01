import { hasSqlDetails, loadModule, type Node, parseSync, type RawStmt } from "libpg-query";
import { SqlError, SqlState, toSqlError } from "../errors.ts";
import { SQL_LENGTH_MAX } from "../limits.ts";
import { secretStart } from "../security/redact.ts";
import { decodeUtf8, encodeUtf8 } from "../types/bytes.ts";
import { required } from "./ast.ts";
import { errorAt, positioned } from "./error.ts";
import { type Draft, draftOf, liftTree, MAY_BE_AMBIGUOUS } from "./extensions/index.ts";

export interface ParsedStatement {
  readonly node: Node;
  /** This statement alone. The locations in `node` count from the start of the whole text that was parsed. */
  readonly text: string;
}

/** The parser reports no SQLSTATE. These are its errors that Postgres does not class as syntax errors. */
const CODES_BY_MESSAGE: readonly (readonly [RegExp, SqlState])[] = [
  [/ at (or near|end of input)/, SqlState.syntaxError],
  [/^role name ".*" is reserved|cannot be used as a role name/, SqlState.reservedName],
  [/^frame (start|end)/, SqlState.windowingError],
  [/^precision for type float/, SqlState.invalidParameterValue],
  [/^invalid byte sequence/, SqlState.characterNotInRepertoire],
  [/^unrecognized JSON encoding/, SqlState.invalidParameterValue],
  [
    /not (yet )?implemented|no longer supported|constraints cannot be marked|^only string constants are supported/,
    SqlState.featureNotSupported,
  ],
];

/** The two kinds of string with escapes give one message, but differ in the rest. */
function badEscape(message: string, text: string, offset: number): SqlError {
  const position = offset + 1;
  return [...text.slice(0, 2 * position + 2)][position]?.toLowerCase() === "u"
    ? new SqlError(SqlState.invalidEscapeSequence, message, {
        position,
        hint: "Unicode escapes must be \\uXXXX or \\UXXXXXXXX.",
      })
    : new SqlError(SqlState.syntaxError, message, { position, hint: "Unicode escapes must be \\XXXX or \\+XXXXXX." });
}

/** The parser quotes the token that it stopped at, which for an open quote is all the rest of the text. */
function withoutSecret(message: string, text: string, offset: number): string {
  const start = secretStart(text);
  const [, fault, token] = /^(.*?) at or near "(.*)"$/s.exec(message) ?? [];
  if (start === Infinity || token === undefined) return message;
  return offset + [...token].length > [...text.slice(0, start)].length ? `${fault} near a password` : message;
}

function parseError(error: unknown, text: string): SqlError {
  if (!hasSqlDetails(error) || error.sqlDetails === undefined) {
    if (error instanceof Error && error.message.includes("out of WASM memory")) {
      return new SqlError(SqlState.programLimitExceeded, "statement is too large to parse");
    }
    return toSqlError(error);
  }
  const { message, cursorPosition } = error.sqlDetails;
  if (/^(memory exhausted|stack depth)/.test(message)) {
    return new SqlError(SqlState.statementTooComplex, "stack depth limit exceeded");
  }
  if (message === "invalid Unicode escape") return badEscape(message, text, cursorPosition);
  const code = CODES_BY_MESSAGE.find(([pattern]) => pattern.test(message))?.[1] ?? SqlState.syntaxError;
  // Offset 0 also stands for no position at all.
  const hasPosition = cursorPosition > 0 || message.includes(" at or near ");
  const position = hasPosition ? cursorPosition + 1 : undefined;
  return new SqlError(code, withoutSecret(message, text, cursorPosition), { position });
}

function parsePlain(text: string): RawStmt[] | SqlError {
  try {
    return parseSync(text).stmts ?? [];
  } catch (error) {
    return parseError(error, text);
  }
}

/** The error of a draft, in terms of the user's tokens. */
function draftError({ code, message, fields }: SqlError, draft: Draft): SqlError {
  if (fields.position === undefined) return SqlError.from(fields);
  const offset = encodeUtf8([...draft.text].slice(0, fields.position - 1).join("")).length;
  const { text } = draft.originAt(offset);
  const place = text === "" ? "at end of input" : `at or near "${text}"`;
  const spelled = message.replace(/(?<=^syntax error )at or near ".*"$/s, () => place);
  return errorAt(draft.locate(offset), code, spelled, fields);
}

function parseExtended(text: string): RawStmt[] | undefined {
  const draft = draftOf(text);
  if (draft === undefined) return undefined;
  const statements = parsePlain(draft.text);
  if (statements instanceof SqlError) throw draftError(statements, draft);
  liftTree(statements, draft);
  return statements.map(({ stmt, stmt_location: start = 0, stmt_len: length }) => ({
    stmt,
    stmt_location: draft.locate(start),
    stmt_len: length && draft.locate(start + length) - draft.locate(start),
  }));
}

/** Of two syntax errors the later stands, since that reading of the text got further. */
function parseEither(text: string): RawStmt[] {
  const plain = parsePlain(text);
  const failed = plain instanceof SqlError;
  if (failed && plain.code !== SqlState.syntaxError) throw plain;
  if (!failed && !MAY_BE_AMBIGUOUS.test(text)) return plain;
  try {
    const extended = parseExtended(text);
    if (extended) return extended;
  } catch (error) {
    const own = positioned(error, text);
    const isSpecific = own.code !== SqlState.syntaxError && own.fields.position !== undefined;
    const reach = ({ fields }: SqlError): number => fields.position ?? Infinity;
    if (failed && (isSpecific || reach(own) > reach(plain))) throw own;
  }
  if (failed) throw plain;
  return plain;
}

/** For text that was parsed before, such as a view's: the parser must be loaded. */
export function parseSqlSync(text: string): ParsedStatement[] {
  const bytes = encodeUtf8(text);
  return parseEither(text).map(({ stmt, stmt_location: start = 0, stmt_len: length }) => ({
    node: required(stmt),
    text: decodeUtf8(bytes.subarray(start, length ? start + length : undefined)),
  }));
}

/** The statements of `text`: none if it holds only space, comments and semicolons. */
export async function parseSql(text: string): Promise<ParsedStatement[]> {
  if (text === "") return [];
  if (text.length > SQL_LENGTH_MAX) {
    throw new SqlError(SqlState.programLimitExceeded, "statement is too long", {
      detail: `The limit is ${SQL_LENGTH_MAX} characters.`,
    });
  }
  await loadModule();
  return parseSqlSync(text);
}
