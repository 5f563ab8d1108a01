// Objects on loopback: an S3 bucket under /bucket, plain HTTP under /web, and an Iceberg REST catalog under /v1.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";

/** Returns whether it has taken the request. */
type Interceptor = (url: URL, response: ServerResponse, request: IncomingMessage) => boolean;

const PAGE_ENTRIES = 3;

function etagOf(contents: Uint8Array): string {
  return `"${createHash("md5").update(contents).digest("hex")}"`;
}

export class MockServer {
  readonly objects = new Map<string, Uint8Array>();
  /** The catalog's answers, by path and query. */
  readonly answers = new Map<string, string>();
  readonly requests: IncomingMessage[] = [];
  intercept: Interceptor | undefined;
  private readonly server = createServer((request, response) => void this.answer(request, response));

  get url(): string {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  async start(): Promise<void> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
  }

  stop(): void {
    this.server.close().closeAllConnections();
  }

  put(key: string, contents: string | Uint8Array): void {
    this.objects.set(key, Buffer.from(contents));
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    this.requests.push(request);
    const url = new URL(request.url ?? "", this.url);
    const [, service, ...parts] = decodeURIComponent(url.pathname).split("/");
    const key = parts.join("/");
    const body = await buffer(request);
    if (this.intercept?.(url, response, request)) return;
    if (service === "v1") {
      const answer = this.answers.get(key + decodeURIComponent(url.search));
      response.writeHead(answer ? 200 : 404).end(answer);
    } else if (url.searchParams.has("list-type")) {
      response.end(this.page(url.searchParams));
    } else if (request.method === "PUT") {
      response.writeHead(this.objects.has(key) ? 412 : 200).end();
      if (!this.objects.has(key)) this.put(key, body);
    } else if (request.method === "DELETE") {
      this.objects.delete(key);
      response.writeHead(204).end();
    } else if (key.endsWith("/")) {
      response.end(
        this.children(key)
          .map((child) => `<a href="${encodeURI(child.slice(key.length))}">`)
          .join(),
      );
    } else {
      this.send(key, request, response);
    }
  }

  private children(prefix: string): string[] {
    const under = [...this.objects.keys()].filter((key) => key.startsWith(prefix));
    return [...new Set(under.map((key) => key.slice(0, key.indexOf("/", prefix.length) + 1) || key))].sort();
  }

  private page(query: URLSearchParams): string {
    const all = this.children(query.get("prefix") ?? "");
    const end = Number(query.get("continuation-token")) + PAGE_ENTRIES;
    const entries = all.slice(end - PAGE_ENTRIES, end).map((key) => {
      const [contents, spelled] = [this.objects.get(key), encodeURIComponent(key).replaceAll("%20", "+")];
      if (contents === undefined) return `<CommonPrefixes><Prefix>${spelled}</Prefix></CommonPrefixes>`;
      const etag = etagOf(contents).replaceAll('"', "&quot;");
      return `<Contents><Key>${spelled}</Key><ETag>${etag}</ETag><Size>${contents.length}</Size></Contents>`;
    });
    const more = `<IsTruncated>${end < all.length}</IsTruncated><NextContinuationToken>${end}</NextContinuationToken>`;
    return `<ListBucketResult><EncodingType>url</EncodingType>${more}${entries.join("")}</ListBucketResult>`;
  }

  private send(key: string, { headers }: IncomingMessage, response: ServerResponse): void {
    const contents = this.objects.get(key);
    if (contents === undefined) {
      response.writeHead(404).end("<Error><Code>NoSuchKey</Code></Error>");
      return;
    }
    const [, first = 0, last = contents.length - 1] = /(\d+)-(\d+)/.exec(headers.range ?? "")?.map(Number) ?? [];
    const part = contents.subarray(first, last + 1);
    const range = `bytes ${first}-${first + part.length - 1}/${contents.length}`;
    const described = { etag: etagOf(contents), "content-length": part.length, "content-range": range };
    response.writeHead(headers.range ? 206 : 200, described).end(part);
  }
}
