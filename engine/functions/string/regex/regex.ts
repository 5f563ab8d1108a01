/**
 * Postgres's regular expressions. They differ from Perl's in how a match is chosen: it starts as early as it can,
 * and is then the longest or the shortest, as the pattern's first quantifier prefers. Groups are settled afterwards.
 *
 *   parser → tree → automaton (where matches start and end, in linear time) → dissect (groups, back-references)
 *
 * Whatever is not linear draws on the subject's budget of steps, so no pattern can hang a query.
 */
import { SqlError, SqlState } from "../../../errors.ts";
import { REGEXES_CACHED_MAX } from "../../../limits.ts";
import { unitsAt } from "../../../types/string/characters.ts";
import { Subject } from "../budget.ts";
import { Automaton } from "./automaton.ts";
import { type Captures, type Dissector, dissectorOf, inOrderOfPreference, lazily, type Span } from "./dissect.ts";
import { type Pattern, parsePattern } from "./parser.ts";
import { Constraint, DEFAULT_OPTIONS, type Node, OPTION_LETTERS, type Options } from "./syntax.ts";
import { type Traits, traitsOf } from "./traits.ts";

/** Positions count UTF-16 units. */
export interface Match extends Span {
  /** Empty unless groups were asked for. */
  readonly captures: Captures;
}

const SPENDER = "regular expression";

const ANYTHING: Node = {
  kind: "repeat",
  item: { kind: "set", has: () => true },
  min: 0,
  max: Infinity,
  preference: "longer",
};

function isAnchored(node: Node): boolean {
  if (node.kind === "sequence") return node.items.length > 0 && isAnchored(node.items[0]);
  if (node.kind === "choice") return node.items.every(isAnchored);
  return node.kind === "group"
    ? isAnchored(node.item)
    : node.kind === "constraint" && node.holds === Constraint.textStart;
}

export class Regex {
  readonly groups: number;
  private readonly ignoreCase: boolean;
  private readonly traits: Traits;
  private readonly anchored: boolean;
  private readonly forward: Automaton;
  /** Accepts where any match ends. */
  private readonly finder: Automaton;
  /** Read from the end of the text, accepts where any match starts. */
  private readonly startFinder: () => Automaton;
  private readonly dissector: () => Dissector;

  constructor({ root, groups, ignoreCase }: Pattern) {
    this.groups = groups;
    this.ignoreCase = ignoreCase;
    this.traits = traitsOf(root);
    this.anchored = isAnchored(root);
    this.forward = new Automaton(root, "forward");
    this.finder = this.anchored
      ? this.forward
      : new Automaton({ kind: "sequence", items: [ANYTHING, root] }, "forward");
    this.startFinder = lazily(() => new Automaton({ kind: "sequence", items: [root, ANYTHING] }, "backward"));
    this.dissector = lazily(() => dissectorOf(root));
  }

  test(text: string): boolean {
    return this.traits.backReferences
      ? !this.matches(text, 0, false).next().done
      : this.finder.matchesAt(new Subject(text, SPENDER), 0);
  }

  /** Like `test` on the UTF-8 in `bytes`, but undefined where only `test` can tell. Each `test` makes that rarer. */
  testQuickly(bytes: Uint8Array, start: number, end: number): boolean | undefined {
    const possible = this.finder.matchesKnown(bytes, start, end);
    return possible && this.traits.backReferences ? undefined : possible;
  }

  /** The matches from `from` on that do not overlap. After an empty one, the search moves on by a character. */
  *matches(text: string, from: number, withGroups: boolean): Generator<Match, undefined> {
    const subject = new Subject(text, SPENDER);
    const starts = this.anchored ? [0] : this.startFinder().ends(subject, text.length, from).reverse();
    let earliest = from;
    for (const start of starts) {
      const match = start >= earliest && this.matchAt(subject, start, withGroups);
      if (!match) continue;
      yield match;
      earliest = match.end > start ? match.end : start + unitsAt(text, start);
    }
  }

  private matchAt(subject: Subject, start: number, withGroups: boolean): Match | undefined {
    const { preference, backReferences } = this.traits;
    const wanted = preference === "shorter" && !backReferences ? 1 : Infinity;
    for (const end of inOrderOfPreference(this.forward.ends(subject, start, subject.text.length, wanted), preference)) {
      const attempt = { subject, captures: [], ignoreCase: this.ignoreCase };
      if (!(withGroups || backReferences) || this.dissector()(attempt, start, end))
        return { start, end, captures: attempt.captures };
    }
    return undefined;
  }
}

/** The newest last. */
const cache: { readonly pattern: string; readonly flags: string; readonly regex: Regex }[] = [];

/** As flags, the letters mean what they do in `(?…)`, but that Postgres takes `e` for `b`. `g` is the caller's. */
function optionsOf(flags: string): Options {
  let options = DEFAULT_OPTIONS;
  for (const letter of flags.replaceAll("g", "").replaceAll("e", "b")) {
    if (!(letter in OPTION_LETTERS)) {
      throw new SqlError(SqlState.invalidParameterValue, `invalid regular expression option: "${letter}"`);
    }
    options = { ...options, ...OPTION_LETTERS[letter] };
  }
  return options;
}

export function compileRegex(pattern: string, flags = ""): Regex {
  const cached = cache.findLast((entry) => entry.flags === flags && entry.pattern === pattern);
  if (cached !== undefined) return cached.regex;
  const regex = new Regex(parsePattern(pattern, optionsOf(flags)));
  if (cache.push({ pattern, flags, regex }) > REGEXES_CACHED_MAX) cache.shift();
  return regex;
}
