// A deterministic automaton whose states are made as the text calls for them.
import { SqlError, SqlState } from "../../../errors.ts";
import { REGEX_STEPS_MAX, REGEX_STEPS_PER_CHARACTER } from "../../../limits.ts";
import { ACCEPT, buildNfa, type Nfa, type Test } from "./nfa.ts";
import { classSet, NEWLINE } from "./sets.ts";
import type { Neighbour, Node } from "./syntax.ts";

/** A text, and the work that may still be spent on it. */
export class Subject {
  readonly text: string;
  private steps: number;

  constructor(text: string) {
    this.text = text;
    this.steps = REGEX_STEPS_MAX + text.length * REGEX_STEPS_PER_CHARACTER;
  }

  spend(steps: number): void {
    this.steps -= steps;
    if (this.steps >= 0) return;
    throw new SqlError(SqlState.statementTooComplex, "regular expression takes too many steps to match", {
      hint: "Use fewer back-references, look-around constraints or nested quantifiers.",
    });
  }
}

/** Stands for the character beyond either end. Text never holds it. */
const EDGE = 0;
const ASCII_CODES = 128;
/** What the states kept may add up to, counting each NFA state in them and each transition. */
const CACHE_WORDS_MAX = 2 ** 18;
/** Making a state costs as much as this many steps through known ones, and that again for each NFA state it visits. */
const STEPS_PER_VISIT = 4;

interface State {
  /** The NFA states reached by the last character, before free moves, which depend on the character to come. */
  readonly reached: readonly number[];
  readonly last: Neighbour;
  /** Whether a match ended just before the last character. */
  readonly matched: boolean;
  readonly ascii: (State | undefined)[];
  others?: Map<number, State>;
}

const isWord = classSet("word");

function neighbourOf(code: number): Neighbour {
  if (code === EDGE) return "edge";
  if (code === NEWLINE) return "newline";
  return isWord(code) ? "word" : "other";
}

function codeAfter(text: string, at: number): number {
  return at < text.length ? (text.codePointAt(at) as number) : EDGE;
}

function codeBefore(text: string, at: number): number {
  if (at === 0) return EDGE;
  const unit = text.charCodeAt(at - 1);
  return unit >= 0xdc00 && unit < 0xe000 ? codeAfter(text, at - 2) : unit;
}

export class Automaton {
  private readonly nfa: Nfa;
  private readonly backward: boolean;
  private readonly constrained: boolean;
  private readonly looks = new Map<Test, Automaton>();
  private readonly states = new Map<string, State>();
  private starts: Partial<Record<Neighbour, State>> = {};
  private cacheWords = 0;

  constructor(node: Node, direction: "forward" | "backward") {
    this.backward = direction === "backward";
    this.nfa = buildNfa(node, this.backward);
    this.constrained = this.nfa.states.some(({ test }) => test?.kind === "constraint");
    for (const { test } of this.nfa.states) {
      if (test?.kind !== "look" || this.looks.has(test)) continue;
      this.looks.set(test, new Automaton(test.item, test.behind ? "backward" : "forward"));
    }
  }

  /** Where the matches that begin at `from` end, nearest first, up to `limit`. Constraints see the whole text. */
  ends(subject: Subject, from: number, limit: number, wanted = Infinity): number[] {
    const { text } = subject;
    const { backward } = this;
    const ends: number[] = [];
    let state = this.startAfter(backward ? codeAfter(text, from) : codeBefore(text, from));
    let at = from;
    for (;;) {
      const code = backward ? codeBefore(text, at) : codeAfter(text, at);
      state =
        (code < ASCII_CODES ? state.ascii[code] : state.others?.get(code)) ?? this.advance(state, code, subject, at);
      if ((state.matched && ends.push(at) === wanted) || at === limit || state.reached.length === 0) break;
      at += (code > 0xffff ? 2 : 1) * (backward ? -1 : 1);
    }
    subject.spend(Math.abs(at - from) + STEPS_PER_VISIT);
    return ends;
  }

  /** Whether any match begins at `from`. */
  matchesAt(subject: Subject, from: number): boolean {
    return this.ends(subject, from, this.backward ? 0 : subject.text.length, 1).length > 0;
  }

  /**
   * Whether a match begins at the start of the text in `bytes`, without decoding it.
   * Undefined if that takes more than the transitions on ASCII that earlier texts have made.
   */
  matchesKnown(bytes: Uint8Array, start: number, end: number): boolean | undefined {
    let state = this.starts[this.constrained ? "edge" : "other"];
    for (let at = start; at < end && state !== undefined; at++) {
      state = bytes[at] < ASCII_CODES ? state.ascii[bytes[at]] : undefined;
      if (state !== undefined && (state.matched || state.reached.length === 0)) return state.matched;
    }
    return state?.ascii[EDGE]?.matched;
  }

  private neighbour(code: number): Neighbour {
    return this.constrained ? neighbourOf(code) : "other";
  }

  private startAfter(code: number): State {
    const last = this.neighbour(code);
    const start = this.starts[last] ?? this.stateOf([this.nfa.start], last, false);
    this.starts[last] = start;
    return start;
  }

  private stateOf(reached: readonly number[], last: Neighbour, matched: boolean): State {
    const key = `${last} ${matched} ${reached}`;
    let state = this.states.get(key);
    if (state === undefined) {
      this.charge(ASCII_CODES + reached.length * 2);
      state = { reached, last, matched, ascii: new Array(ASCII_CODES).fill(undefined) };
      this.states.set(key, state);
    }
    return state;
  }

  /** Forgets all states once they grow too many. */
  private charge(words: number): void {
    this.cacheWords += words;
    if (this.cacheWords <= CACHE_WORDS_MAX) return;
    this.states.clear();
    this.starts = {};
    this.cacheWords = 0;
  }

  /** Makes the transition on `code`, and keeps it unless it depended on look-around. */
  private advance(state: State, code: number, subject: Subject, at: number): State {
    const coming = this.neighbour(code);
    const [before, after] = this.backward ? [coming, state.last] : [state.last, coming];
    const visited = new Set(state.reached);
    const reached = new Set<number>();
    let looked = false;
    for (const index of visited) {
      const { test, next } = this.nfa.states[index];
      if (test?.kind === "set") {
        if (code !== EDGE && test.has(code)) reached.add(next[0]);
        continue;
      }
      if (test?.kind === "constraint" && !test.holds(before, after)) continue;
      looked ||= test?.kind === "look";
      if (test?.kind === "look" && this.looks.get(test)?.matchesAt(subject, at) === test.negated) continue;
      for (const each of next) visited.add(each);
    }
    subject.spend((visited.size + 1) * STEPS_PER_VISIT);
    const target = this.stateOf(
      [...reached].sort((a, b) => a - b),
      coming,
      visited.has(ACCEPT),
    );
    if (!looked) this.remember(state, code, target);
    return target;
  }

  private remember(state: State, code: number, target: State): void {
    if (code < ASCII_CODES) {
      state.ascii[code] = target;
    } else {
      this.charge(4);
      state.others ??= new Map();
      state.others.set(code, target);
    }
  }
}
