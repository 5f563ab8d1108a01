// Pages of small values, which are compressed in chunks. Only the chunks that hold wanted rows are read.
import type { Arena } from "../../../wasm/index.ts";
import { check } from "../faults.ts";
import { decodeValues, integerAt } from "./encodings.ts";
import { type Decoder, type Page, type Planner, type Span, within } from "./file.ts";
import { type Leveled, layersOf, unravel } from "./levels.ts";
import type { Message } from "./protobuf.ts";
import { joined, type Values } from "./values.ts";

const Layout = {
  repetitions: 1,
  definitions: 2,
  values: 3,
  dictionary: 4,
  entries: 5,
  layers: 6,
  buffers: 7,
  indexDepth: 8,
  items: 9,
  isLarge: 10,
} as const;

interface Chunk extends Span {
  readonly items: number;
  /** How many rows start before it, and how many have ended by its end. */
  readonly rowsBefore: number;
  readonly rowsEnded: number;
}

function sizeWidth(layout: Message): number {
  return layout.size(Layout.isLarge) ? 4 : 2;
}

/** With lists, an index says how many rows end in each chunk, and whether one goes on in the next. */
async function chunksOf(planner: Planner, { buffers }: Page, layout: Message): Promise<Chunk[]> {
  const [words, width] = [await planner.peek(within(buffers[0])), sizeWidth(layout)];
  const index = layout.has(Layout.repetitions) ? await planner.peek(within(buffers.at(-1))) : undefined;
  const stride = (layout.size(Layout.indexDepth) + 1) * 8;
  const chunks: Chunk[] = [];
  let [start, left, rowsEnded, isOpen] = [0, layout.size(Layout.items), 0, false];
  for (let at = 0; at * width < words.length; at++) {
    const word = integerAt(words, at * width, width);
    const items = (at + 1) * width === words.length ? left : 1 << (word & 15);
    check(items <= left, "a page holds more values than it claims");
    const [end, rowsBefore] = [start + ((word >>> 4) + 1) * 8, rowsEnded + Number(isOpen)];
    rowsEnded += index ? integerAt(index, at * stride, 8) : items;
    isOpen = index !== undefined && integerAt(index, at * stride + 8, 8) > 0;
    chunks.push({ start, end, items, rowsBefore, rowsEnded });
    [start, left] = [end, left - items];
  }
  return chunks;
}

/** The number of levels, the size of each buffer, and then the buffers, each aligned to 8 bytes. */
function decodeChunk(bytes: Uint8Array, items: number, layout: Message, arena: Arena): Leveled {
  const kinds = [Layout.repetitions, Layout.definitions].filter((kind) => layout.has(kind));
  check(layout.size(Layout.buffers) < bytes.length, "a chunk is cut short");
  const widths = [...kinds.map(() => 2), ...new Array<number>(layout.size(Layout.buffers)).fill(sizeWidth(layout))];
  let [sizeAt, end] = [2, widths.reduce((sum, width) => sum + width, 2)];
  const buffers = widths.map((width) => {
    const start = Math.ceil(end / 8) * 8;
    end = start + integerAt(bytes, sizeAt, width);
    sizeAt += width;
    check(end <= bytes.length, "a chunk is cut short");
    return bytes.subarray(start, end);
  });
  const [repetitions, definitions] = [Layout.repetitions, Layout.definitions].map((kind) =>
    layout.has(kind)
      ? decodeValues(layout.message(kind), buffers.splice(0, 1), integerAt(bytes, 0, 2), true, arena)
      : undefined,
  );
  return {
    repetitions,
    definitions,
    values: decodeValues(layout.message(Layout.values), buffers, items, false, arena),
  };
}

export async function planMiniBlock(
  planner: Planner,
  page: Page,
  layout: Message,
  span: Span,
): Promise<Decoder<Values[]>> {
  const all = await chunksOf(planner, page, layout);
  const first = all.findLastIndex(({ rowsBefore }) => rowsBefore <= span.start);
  const chunks = all.slice(first, all.findIndex(({ rowsEnded }) => rowsEnded >= span.end) + 1);
  check(chunks.length > 0, "a page holds fewer rows than it claims");
  const [{ start: base, rowsBefore }] = chunks;
  const contents = planner.want(within(page.buffers[1], base, chunks[chunks.length - 1].end));
  const dictionary = layout.has(Layout.dictionary) ? planner.want(within(page.buffers[2])) : undefined;
  const layers = layersOf(layout.integers(Layout.layers));
  return (stored, arena) => {
    const bytes = contents(stored);
    const parts = chunks.map(({ start, end, items }) =>
      decodeChunk(bytes.subarray(start - base, end - base), items, layout, arena),
    );
    const levels = (kind: "repetitions" | "definitions"): Values | undefined =>
      parts[0][kind] &&
      joined(
        parts.flatMap((part) => part[kind] ?? []),
        arena,
      );
    const entries =
      dictionary &&
      decodeValues(layout.message(Layout.dictionary), [dictionary(stored)], layout.size(Layout.entries), true, arena);
    const values = {
      ...joined(
        parts.map((part) => part.values),
        arena,
      ),
      entries,
    };
    const leveled = { repetitions: levels("repetitions"), definitions: levels("definitions"), values };
    return unravel(leveled, layers, { start: span.start - rowsBefore, end: span.end - rowsBefore }, arena);
  };
}
