// The pages of file version 2.0, whose encodings are close to Arrow's arrays.
import { kernels } from "../../../wasm/index.ts";
import { notSupported } from "../../errors.ts";
import type { ByteRange } from "../../storage/ranges.ts";
import { check } from "../faults.ts";
import { expandSymbols, inflated } from "./encodings.ts";
import { type Decoder, type Page, type Planner, type Span, within } from "./file.ts";
import type { Message } from "./protobuf.ts";
import type { LanceField } from "./schema.ts";
import { blank, fixedLists, flat, lookedUp, masked, nulls, room, sliced, VARIABLE, type Values } from "./values.ts";

export const ArrayEncoding = {
  flat: 1,
  nullable: 2,
  fixedList: 3,
  list: 4,
  struct: 5,
  binary: 6,
  dictionary: 7,
  fsst: 8,
} as const;
export const Nullability = { none: 1, some: 2, all: 3 } as const;

const DEPTH_MAX = 32;

export class ArrayPage {
  private readonly planner: Planner;
  private readonly page: Page;
  private steps = 0;

  constructor(planner: Planner, page: Page) {
    this.planner = planner;
    this.page = page;
  }

  async plan(encoding: Message, span: Span, field: LanceField): Promise<Decoder<Values>> {
    check(this.steps++ < DEPTH_MAX, "an encoding is nested too deeply");
    const [details, count] = [encoding.message(encoding.choice), span.end - span.start];
    switch (encoding.choice) {
      case ArrayEncoding.flat:
        return this.flat(details, span);
      case ArrayEncoding.nullable:
        return this.nullable(details, span, field);
      case ArrayEncoding.fixedList: {
        const size = details.size(1);
        const items = await this.plan(
          details.message(2),
          { start: span.start * size, end: span.end * size },
          field.children[0] ?? field,
        );
        return (stored, arena) => fixedLists(items(stored, arena), size, count);
      }
      case ArrayEncoding.binary:
        return this.binary(details, span, field);
      case ArrayEncoding.dictionary: {
        const codes = await this.plan(details.message(1), span, field);
        const entries = await this.plan(details.message(2), { start: 0, end: details.size(3) }, field);
        // Where the writer chose to use a dictionary, the code 0 is NULL.
        const first = field.logicalType.startsWith("dict:") ? 0 : 1;
        return (stored, arena) => lookedUp(codes(stored, arena), entries(stored, arena), first, arena);
      }
      case ArrayEncoding.fsst: {
        const packed = await this.plan(details.message(1), span, field);
        return (stored, arena) => expandSymbols(packed(stored, arena), details.bytes(2), arena);
      }
      default:
        throw notSupported(`Lance's array encoding number ${encoding.choice}`);
    }
  }

  /** The lengths of strings or lists, from their end offsets, and the span of their bytes or items. */
  async lengths(encoding: Message, adjustment: number, span: Span): Promise<{ decode: Decoder<Values>; inner: Span }> {
    const ends = (
      encoding.choice === ArrayEncoding.nullable
        ? encoding.message(ArrayEncoding.nullable).message(Nullability.none).message(1)
        : encoding
    ).message(ArrayEncoding.flat);
    if (ends.size(1) !== 64 || ends.has(3)) throw notSupported("packed offsets in a Lance 2.0 file");
    const endOf = async (rows: number): Promise<number> =>
      rows === 0 ? 0 : (await this.planner.peekInteger(this.bufferOf(ends), rows - 1, 8)) % adjustment;
    check(adjustment > 0, "a page's offsets are malformed");
    const [[start, end], read] = [await Promise.all([endOf(span.start), endOf(span.end)]), this.flat(ends, span)];
    const decode: Decoder<Values> = (stored, arena) => {
      const { data, count } = read(stored, arena);
      const result = { ...blank(32, count, arena), validity: room(count / 8, arena) };
      const isOrdered = kernels.lanceLengths(
        data,
        count,
        BigInt(start),
        BigInt(end),
        BigInt(adjustment),
        result.data,
        result.validity,
      );
      check(isOrdered === 1, "a page's offsets are malformed");
      return result;
    };
    return { decode, inner: { start, end } };
  }

  private bufferOf(details: Message): ByteRange | undefined {
    if (details.message(2).size(2) !== 0) throw notSupported("a buffer that Lance pages share");
    return this.page.buffers[details.message(2).size(1)];
  }

  private flat(details: Message, { start, end }: Span): Decoder<Values> {
    const [bits, buffer, scheme] = [details.size(1), this.bufferOf(details), details.message(3).string(1)];
    if (scheme !== "" && scheme !== "none") {
      const whole = this.planner.want(within(buffer));
      return (stored, arena) =>
        sliced(flat(inflated(whole(stored), scheme, arena), bits, end), start, end - start, arena);
    }
    const skipped = bits === 1 ? start % 8 : 0;
    const bytes = this.planner.want(within(buffer, ((start - skipped) * bits) / 8, Math.ceil((end * bits) / 8)));
    return (stored, arena) => sliced(flat(bytes(stored), bits, end - start + skipped), skipped, end - start, arena);
  }

  private async nullable(details: Message, span: Span, field: LanceField): Promise<Decoder<Values>> {
    if (details.choice === Nullability.all) return (_, arena) => nulls(field, span.end - span.start, arena);
    const parts = details.message(details.choice);
    const first = await this.plan(parts.message(1), span, field);
    if (details.choice === Nullability.none) return first;
    const values = await this.plan(parts.message(2), span, field);
    return (stored, arena) => {
      const validity = first(stored, arena);
      check(validity.bits === 1, "a page's validity is malformed");
      return masked(values(stored, arena), validity.data, arena);
    };
  }

  private async binary(details: Message, span: Span, field: LanceField): Promise<Decoder<Values>> {
    const { decode, inner } = await this.lengths(details.message(1), details.size(3), span);
    const contents = await this.plan(details.message(2), inner, field);
    return (stored, arena) => {
      const [{ data, count, validity }, bytes] = [decode(stored, arena), contents(stored, arena)];
      const result = blank(VARIABLE, count, arena);
      const isInside =
        bytes.bits === 8 && kernels.parquetSlicedArrays(bytes.data, bytes.count, data, count, result.data) >= 0;
      check(isInside, "a string lies outside its buffer");
      return { ...result, validity };
    };
  }
}
