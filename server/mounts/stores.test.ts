import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { findObject, type ObjectInfo, type ObjectStore } from "../../engine/storage/object-store.ts";
import { readRange } from "../../engine/storage/ranges.ts";
import { decodeUtf8, encodeUtf8 } from "../../engine/types/bytes.ts";
import { parseMounts, parseSource } from "./spec.ts";
import { openSource } from "./stores.ts";
import { MockServer } from "./testing/mock-server.ts";

const mock = new MockServer();
const ODD_NAME = "a b+c%é&.csv";

beforeAll(() => mock.start());
afterAll(() => mock.stop());
beforeEach(() => {
  vi.stubEnv("AWS_ACCESS_KEY_ID", "id")
    .stubEnv("AWS_SECRET_ACCESS_KEY", "hush")
    .stubEnv("AWS_SESSION_TOKEN", "hush-token");
  mock.objects.clear();
  mock.requests.length = 0;
  mock.intercept = undefined;
  for (const name of [ODD_NAME, "b.csv", "c/1.csv", "d.csv", "e.csv"]) mock.put(`in/${name}`, "0123456789");
  mock.put("out.csv", "outside");
});

function open(url: string): ObjectStore {
  return openSource(parseSource(url.replace("MOCK", mock.url), { AWS_ENDPOINT_URL: mock.url }));
}

async function opened(url: string): Promise<() => Promise<string>> {
  const store = open(url);
  const object = (await findObject(store, ODD_NAME)) as ObjectInfo;
  return async () => decodeUtf8(await readRange(store, object, { start: 2, end: 5 }));
}

describe.each(["s3://bucket/in", "MOCK/web/in"])("%s", (url) => {
  test("lists a folder, and reads a range", async () => {
    const { objects, folders } = await open(url).list("");
    expect(objects.map(({ key, size }) => [key, size])).toEqual(
      [ODD_NAME, "b.csv", "d.csv", "e.csv"].map((key) => [key, 10]),
    );
    expect(folders).toEqual(["c/"]);
    expect(await (await opened(url))()).toBe("234");
    expect(mock.requests.at(-1)?.headers.range).toBe("bytes=2-4");
  });

  test("fails once the object has changed or gone", async () => {
    const read = await opened(url);
    mock.put(`in/${ODD_NAME}`, "9876543210");
    await expect(read()).rejects.toMatchObject({ code: "40001" });
    mock.objects.clear();
    await expect(read()).rejects.toMatchObject({ code: "40001" });
  });

  test("tries again after a busy answer, a dropped connection and half a body", async () => {
    const read = await opened(url);
    const { headers } = await fetch(`${mock.url}/web/in/b.csv`, { method: "HEAD" });
    let attempts = 0;
    mock.intercept = (_, response) => {
      if (++attempts === 1) response.writeHead(503).end();
      else if (attempts === 2) response.destroy();
      else if (attempts === 3)
        response.writeHead(200, Object.fromEntries(headers)).write("xxx", () => response.destroy());
      return attempts <= 3;
    };
    expect(await read()).toBe("234");
    expect(attempts).toBe(4);
  });

  test("copes with a server that ignores ranges", async () => {
    mock.intercept = (_url, _response, request) => !delete request.headers.range;
    expect(await (await opened(url))()).toBe("234");
  });

  test("stays inside the mount", async () => {
    const object = { key: "../out.csv", size: 7, version: "once" };
    await expect(open(url).read(object, 0, new Uint8Array(7))).rejects.toMatchObject({ code: "42501" });
    const read = await opened(url);
    mock.intercept = (_, response) => !!response.writeHead(307, { location: `${mock.url}/web/out.csv` }).end();
    await expect(read()).rejects.toThrow(/redirects outside|307/);
    expect(mock.requests.filter((request) => request.url?.includes("out.csv"))).toEqual([]);
  });
});

describe("S3", () => {
  test("signs unless it is anonymous", async () => {
    await open("s3://bucket/in?region=eu-west-1").list("c/");
    await open("s3://bucket/in?anonymous").list("c/");
    const [signed, anonymous] = mock.requests.map(({ headers }) => headers);
    expect(signed.authorization).toMatch(/^AWS4-HMAC-SHA256 Credential=id\/\d+\/eu-west-1\/s3\//);
    expect(signed["x-amz-security-token"]).toBe("hush-token");
    expect(anonymous.authorization).toBeUndefined();
  });

  test("creates only what is new, also when an answer is lost, and deletes", async () => {
    const store = open("s3://bucket/in");
    expect(await store.create("b.csv", encodeUtf8("x"))).toBe(false);
    mock.intercept = (_, response) => {
      mock.intercept = undefined;
      mock.put("in/new.csv", "x");
      return !!response.destroy();
    };
    expect(await store.create("new.csv", encodeUtf8("x"))).toBe(true);
    expect(await findObject(store, "new.csv")).toMatchObject({ size: 1 });
    await store.delete("new.csv");
    expect(await findObject(store, "new.csv")).toBeUndefined();
  });

  test("gives up in the end, and shows only the code of a refusal", async () => {
    mock.intercept = (_, response) => !!response.writeHead(500).end();
    await expect(open("s3://bucket/in").list("")).rejects.toMatchObject({ code: "58030" });
    mock.intercept = (_, response) => !!response.writeHead(403).end("<Code>AccessDenied</Code><Token-0>hush</Token-0>");
    await expect(open("s3://bucket/in").list("")).rejects.toThrow(
      /^could not list folder "s3:\/\/bucket\/in\/": the server answered 403 \(AccessDenied\)$/,
    );
  });
});

test("HTTP finds a file by its name where there is no index", async () => {
  mock.intercept = ({ pathname }, response) => pathname.endsWith("/") && !!response.writeHead(403).end();
  expect((await open("MOCK/web/in").list("", undefined, "b")).objects).toMatchObject([{ key: "b.csv" }]);
});

test.each([
  ["s3://bucket", "NAME=URL"],
  ["public=s3://bucket", "reserved"],
  ["a=ftp://user:hush@host/", "must start with"],
  ["a=s3://id:hush@bucket", "names no bucket"],
  ["a=s3://bucket?secret=hush", "options can only be"],
  ["a=r2://bucket", "R2_ACCOUNT_ID"],
  ["a=http://user:hush@", "malformed"],
])("--mount %s is refused without being repeated", (text, reason) => {
  expect(() => parseMounts([text], {})).toThrow(reason);
  expect(() => parseMounts([text], {})).not.toThrow("hush");
});
