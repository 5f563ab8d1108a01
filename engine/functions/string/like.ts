import { kernels, Lane } from "../../../wasm/index.ts";
import { ANY_CHARACTER } from "../../../wasm/kernels/like.ts";
import { invertMask } from "../../columnar/mask.ts";
import { bytesVector } from "../../columnar/values.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { PATTERN_STEPS_PER_CHARACTER } from "../../limits.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { characterCount, unitsAt } from "../../types/string/characters.ts";
import { type Kernel, type KernelCall, type ScalarFunction, scalar } from "../scalar.ts";
import { Subject } from "./budget.ts";
import { toLower } from "./case.ts";
import { changeCase, constantText } from "./kernels.ts";
import { fromLatin1, toLatin1 } from "./latin1.ts";

/** What lies between two `%` signs, as its literal runs. One `_` stands between each run and the next. */
type Piece = readonly string[];

/** Undefined for a pattern that ends in an escape character. */
function piecesOf(pattern: string): Piece[] | undefined {
  const pieces = [[""]];
  for (let at = 0; at < pattern.length; at++) {
    const piece = pieces[pieces.length - 1];
    if (pattern[at] === "%") pieces.push([""]);
    else if (pattern[at] === "_") piece.push("");
    else if (pattern[at] === "\\" && ++at === pattern.length) return undefined;
    else piece[piece.length - 1] += pattern[at];
  }
  return pieces;
}

/** Where the piece ends if it matches at `start`; otherwise -1. */
function matchAt(text: string, start: number, piece: Piece): number {
  let at = start;
  for (let run = 0; run < piece.length; run++) {
    if (run > 0) at += unitsAt(text, at);
    if (at > text.length || !text.startsWith(piece[run], at)) return -1;
    at += piece[run].length;
  }
  return at;
}

/** Where the first match at or after `from` ends, taking only one that ends the text if `last`; otherwise -1. */
function search(subject: Subject, from: number, piece: Piece, last: boolean): number {
  const { text } = subject;
  const span = piece.join("_").length;
  for (let at = from; at <= text.length; at += unitsAt(text, at)) {
    at = text.indexOf(piece[0], at);
    if (at < 0) break;
    subject.spend(span);
    const end = matchAt(text, at, piece);
    if (last ? end === text.length : end >= 0) return end;
  }
  return -1;
}

function matchesLike(text: string, pattern: string): boolean {
  const pieces = piecesOf(pattern);
  if (pieces === undefined) {
    // Postgres only notices the stray escape if matching gets that far.
    if (!matchesLike(text, `${pattern.slice(0, -1)}_%`)) return false;
    throw new SqlError(SqlState.invalidEscapeSequence, "LIKE pattern must not end with escape character");
  }
  const subject = new Subject(text, "LIKE pattern");
  let at = matchAt(text, 0, pieces[0]);
  for (let index = 1; index < pieces.length && at >= 0; index++) {
    at = search(subject, at, pieces[index], index === pieces.length - 1);
  }
  return at === text.length;
}

/** Text never holds a zero byte, so one can mark each `_` while the runs are encoded. */
function encodePiece(piece: Piece): Uint8Array {
  return encodeUtf8(piece.join("\0")).map((byte) => byte || ANY_CHARACTER);
}

function matchPieces(values: PlainVector, pieces: readonly Piece[], negated: boolean, call: KernelCall): PlainVector {
  const { rows, arena, validity } = call;
  const result = arena.lane(Lane.bit, rows);
  const wild = pieces.some((piece) => piece.length > 1);
  kernels.likeMatch(values.data, rows, bytesVector(pieces.map(encodePiece), arena).data, pieces.length, wild, result);
  return flatVector(Lane.bit, negated ? invertMask(result, rows, arena) : result, validity);
}

function likeKernel(ignoreCase: boolean, negated: boolean): Kernel {
  return (call) => {
    const pattern = constantText(call.args[1]);
    const pieces = pattern === undefined ? undefined : piecesOf(ignoreCase ? toLower(pattern) : pattern);
    // The kernel counts no steps, so it takes only pieces that are too short to run out of them.
    if (pieces?.some((piece) => piece.join("_").length > PATTERN_STEPS_PER_CHARACTER)) return undefined;
    return pieces && matchPieces(ignoreCase ? changeCase(call, false, toLower) : call.args[0], pieces, negated, call);
  };
}

const startsWithKernel: Kernel = (call) => {
  const prefix = constantText(call.args[1]);
  return prefix === undefined ? undefined : matchPieces(call.args[0], [[prefix], [""]], false, call);
};

export function checkEscapeString(marker: string): void {
  if (characterCount(marker) <= 1) return;
  const hint = "Escape string must be empty or one character.";
  throw new SqlError(SqlState.invalidEscapeSequence, "invalid escape string", { hint });
}

/** Rewrites a pattern to have the backslash as its escape character. */
function likeEscape(pattern: string, marker: string): string {
  checkEscapeString(marker);
  if (marker === "\\") return pattern;
  let rewritten = "";
  let escaped = false;
  for (const character of pattern) {
    const escapes: boolean = character === marker && !escaped;
    if (escapes) rewritten += "\\";
    else rewritten += character === "\\" && !escaped ? "\\\\" : character;
    escaped = escapes;
  }
  return rewritten;
}

function textOperators(name: string, ignoreCase: boolean, negated: boolean): ScalarFunction[] {
  const fold = ignoreCase ? toLower : (text: string) => text;
  const call = (text: string, pattern: string): boolean => matchesLike(fold(text), fold(pattern)) !== negated;
  const kernel = likeKernel(ignoreCase, negated);
  return (["text", "bpchar", "name"] as const).map((type) => scalar(name, [type, "text"], "bool", call, { kernel }));
}

function likeOperators(name: string, negated: boolean): ScalarFunction[] {
  return [
    ...textOperators(name, false, negated),
    scalar(
      name,
      ["bytea", "bytea"],
      "bool",
      (bytes, pattern) => matchesLike(toLatin1(bytes), toLatin1(pattern)) !== negated,
    ),
  ];
}

export const LIKE_FUNCTIONS = [
  ...["~~", "like"].flatMap((name) => likeOperators(name, false)),
  ...["!~~", "notlike"].flatMap((name) => likeOperators(name, true)),
  ...textOperators("~~*", true, false),
  ...textOperators("!~~*", true, true),
  scalar("like_escape", ["text", "text"], "text", likeEscape),
  scalar("like_escape", ["bytea", "bytea"], "bytea", (pattern, marker) =>
    fromLatin1(likeEscape(toLatin1(pattern), toLatin1(marker))),
  ),
  ...["starts_with", "^@"].map((name) =>
    scalar(name, ["text", "text"], "bool", (text, prefix) => text.startsWith(prefix), {
      total: true,
      kernel: startsWithKernel,
    }),
  ),
];
