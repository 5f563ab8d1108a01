// Shares the survey of a file among threads. Each takes a span, and guesses that a row starts after the last line
// break before it. Only a quoted line break makes the guess wrong; the span before shows that, and it is done again.
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import { isUnpacked } from "../unpack/store.ts";
import type { Heading } from "./dialect.ts";
import { type Chunk, type Pace, type Surveyed, surveyWhole } from "./survey.ts";

/** So that a thread has work while it waits for a read. */
const SPANS_PER_THREAD = 2;
/** Surveying this little takes less than asking a thread to. */
const INLINE_BYTES_MAX = 64 * 1024;

export async function survey(store: ObjectStore, object: ObjectInfo, heading: Heading, pace: Pace): Promise<Chunk[]> {
  const { crew } = store;
  const file = { object, heading, pace };
  if (crew === undefined || object.size <= Math.min(INLINE_BYTES_MAX, pace.chunkBytes)) return surveyWhole(store, file);
  if (isUnpacked(object)) return crew.run({ name: "surveyWhole", input: file });

  const count = Math.ceil((object.size - heading.offset) / pace.chunkBytes);
  const edge = (index: number): number => Math.min(heading.offset + index * pace.chunkBytes, object.size);
  const surveyFrom = (from: number, index: number, line?: number): Promise<Surveyed> =>
    crew.run({ name: "surveySpan", input: { ...file, from, to: edge(index + 1), line } });
  const guesses: Promise<Surveyed | undefined>[] = [];
  const chunks: Chunk[] = [];
  let { offset, line } = heading;
  for (let index = 0; index < count; index++) {
    while (guesses.length < Math.min(count, index + crew.size * SPANS_PER_THREAD)) {
      // A true fault recurs when the span is done again, and then has its line.
      guesses.push(surveyFrom(edge(guesses.length), guesses.length).catch(() => undefined));
    }
    const guessed = await guesses[index];
    const { chunk, lines } = guessed?.chunk.offset === offset ? guessed : await surveyFrom(offset, index, line);
    if (chunk.rows > 0) chunks.push(chunk);
    offset += chunk.length;
    line += lines;
  }
  return chunks;
}
