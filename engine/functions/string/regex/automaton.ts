// A deterministic automaton whose states are made as the text calls for them.
import type { Subject } from "../budget.ts";
import { ACCEPT, buildNfa, type Nfa, type Test } from "./nfa.ts";
import { classSet, NEWLINE } from "./sets.ts";
import type { Neighbour, Node } from "./syntax.ts";

/** Stands for the character beyond either end. Text never holds it. */
const EDGE = 0;
const ASCII_CODES = 128;
/** What the states kept may add up to, counting each NFA state in them and each transition. */
const CACHE_WORDS_MAX = 2 ** 18;
const MAP_ENTRY_WORDS = 8;
/** Visiting an NFA state, to make a transition, costs about as much as this many steps along known ones. */
const STEPS_PER_VISIT = 16;

interface State {
  /** The NFA states reached by the last character, before free moves, which depend on the character to come. */
  readonly reached: readonly number[];
  readonly last: Neighbour;
}

// A state goes by a handle: where its row starts in the table of transitions, plus these flags. Row 0 is never used.
/** A match ended just before the last character. */
const MATCHED = 1;
/** No match can end later. */
const DEAD = 2;
const FLAGS = MATCHED | DEAD;
const UNKNOWN = 0;

const isWord = classSet("word");

function neighbourOf(code: number): Neighbour {
  if (code === EDGE) return "edge";
  if (code === NEWLINE) return "newline";
  return isWord(code) ? "word" : "other";
}

function wideKey(handle: number, code: number): number {
  return ((handle & ~FLAGS) / ASCII_CODES) * 0x110000 + code;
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
  private states: State[] = [];
  private readonly handles = new Map<string, number>();
  /** The transitions on ASCII, and by handle and code those on other characters. */
  private table = new Int32Array(8 * ASCII_CODES);
  private readonly wide = new Map<number, number>();
  /** By the character before the start. */
  private readonly starts = new Map<number, number>();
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
    const step = backward ? -1 : 1;
    let handle = this.startAfter(backward ? codeAfter(text, from) : codeBefore(text, from));
    let at = from;
    for (;;) {
      // The common case: known transitions on ASCII into states that neither match nor die.
      for (const { table } = this; at !== limit; at += step) {
        const unit = text.charCodeAt(backward ? at - 1 : at);
        const next = unit < ASCII_CODES ? table[(handle & ~FLAGS) + unit] : UNKNOWN;
        if (next === UNKNOWN || (next & FLAGS) !== 0) break;
        handle = next;
      }
      const code = backward ? codeBefore(text, at) : codeAfter(text, at);
      handle = this.known(handle, code) || this.advance(handle, code, subject, at);
      if (((handle & MATCHED) !== 0 && ends.push(at) === wanted) || at === limit || (handle & DEAD) !== 0) break;
      at += code > 0xffff ? 2 * step : step;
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
    let handle = this.startAfter(EDGE);
    const { table } = this;
    for (let at = start; at <= end && handle !== UNKNOWN && (handle & FLAGS) === 0; at++) {
      const code = at < end ? bytes[at] : EDGE;
      handle = code < ASCII_CODES ? table[handle + code] : UNKNOWN;
    }
    return handle === UNKNOWN ? undefined : (handle & MATCHED) !== 0;
  }

  private known(handle: number, code: number): number {
    if (code < ASCII_CODES) return this.table[(handle & ~FLAGS) + code];
    return this.wide.get(wideKey(handle, code)) ?? UNKNOWN;
  }

  private neighbour(code: number): Neighbour {
    return this.constrained ? neighbourOf(code) : "other";
  }

  private startAfter(code: number): number {
    let handle = this.starts.get(code);
    if (handle === undefined) {
      handle = this.handleOf({ reached: [this.nfa.start], last: this.neighbour(code) });
      this.starts.set(code, handle);
      this.cacheWords += MAP_ENTRY_WORDS;
    }
    return handle;
  }

  private handleOf(state: State): number {
    const key = `${state.last} ${state.reached}`;
    let handle = this.handles.get(key);
    if (handle === undefined) {
      handle = this.states.push(state) * ASCII_CODES;
      this.handles.set(key, handle);
      this.cacheWords += ASCII_CODES + state.reached.length * 2;
    }
    if (handle === this.table.length) {
      const grown = new Int32Array(handle * 2);
      grown.set(this.table);
      this.table = grown;
    }
    return handle;
  }

  private forgetStates(): void {
    this.states = [];
    for (const map of [this.handles, this.wide, this.starts]) map.clear();
    this.table.fill(UNKNOWN);
    this.cacheWords = 0;
  }

  /** Makes the transition on `code`, and keeps it unless it depended on look-around. */
  private advance(handle: number, code: number, subject: Subject, at: number): number {
    const state = this.states[(handle & ~FLAGS) / ASCII_CODES - 1];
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
    const isFull = this.cacheWords > CACHE_WORDS_MAX;
    if (isFull) this.forgetStates();
    const flags = (visited.has(ACCEPT) ? MATCHED : 0) | (reached.size === 0 ? DEAD : 0);
    const target = this.handleOf({ reached: [...reached].sort((a, b) => a - b), last: coming }) | flags;
    if (!looked && !isFull) this.remember(handle, code, target);
    return target;
  }

  private remember(handle: number, code: number, target: number): void {
    if (code < ASCII_CODES) {
      this.table[(handle & ~FLAGS) + code] = target;
    } else {
      this.wide.set(wideKey(handle, code), target);
      this.cacheWords += MAP_ENTRY_WORDS;
    }
  }
}
