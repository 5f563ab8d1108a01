// HTTP requests with timeouts and retries. Node's own client is used, since `fetch` unpacks and redirects unasked.
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import { SqlError, SqlState } from "../../engine/errors.ts";
import {
  MOUNT_ATTEMPTS_MAX,
  MOUNT_BACKOFF_MS,
  MOUNT_IDLE_MS,
  MOUNT_RETRYING_MS,
  MOUNT_SOCKETS_MAX,
} from "../../engine/limits.ts";
import { concatBytes } from "../../engine/types/bytes.ts";

export interface Outgoing {
  readonly url: URL;
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
}

export type Reply = IncomingMessage & { readonly statusCode: number };

/** A failure that another attempt may not meet. Its message is safe to show. */
export class Transient extends Error {}

const RETRIED_STATUSES = [408, 429, 500, 502, 503, 504];

const AGENT_OPTIONS = { keepAlive: true, maxSockets: MOUNT_SOCKETS_MAX, timeout: MOUNT_IDLE_MS };
const AGENTS = { http: new http.Agent(AGENT_OPTIONS), https: new https.Agent(AGENT_OPTIONS) };

function send({ url, method = "GET", headers, body }: Outgoing): Promise<Reply> {
  const [client, agent] = url.protocol === "https:" ? [https, AGENTS.https] : [http, AGENTS.http];
  return new Promise((resolve, reject) => {
    let reply: IncomingMessage | undefined;
    const request = client.request(url, { method, headers, agent, timeout: MOUNT_IDLE_MS }, (received) => {
      reply = received;
      resolve(received as Reply);
    });
    request.on("timeout", () => (reply ?? request).destroy(new Transient("the server did not answer in time")));
    request.on("error", reject);
    request.end(body);
  });
}

/** Only the code of a system error is shown: its message may repeat the URL. */
function causeOf(error: unknown): string | undefined {
  if (error instanceof Transient) return error.message;
  const code = error instanceof SqlError ? undefined : (error as NodeJS.ErrnoException).code;
  return code && `the connection failed (${code})`;
}

async function attempt<T>(outgoing: Outgoing, receive: (reply: Reply) => Promise<T>): Promise<T> {
  const reply = await send(outgoing);
  try {
    if (RETRIED_STATUSES.includes(reply.statusCode)) throw new Transient(`the server answered ${reply.statusCode}`);
    return await receive(reply);
  } finally {
    // A reply that has all arrived leaves its connection fit for the next request.
    if (reply.complete) reply.resume();
    else reply.destroy();
  }
}

/** `action` ends the sentence "could not …". The request is made anew for each attempt, since signatures expire. */
export async function exchange<T>(
  action: string,
  make: () => Outgoing | Promise<Outgoing>,
  receive: (reply: Reply) => Promise<T>,
): Promise<T> {
  const deadline = performance.now() + MOUNT_RETRYING_MS;
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt(await make(), receive);
    } catch (error) {
      const cause = causeOf(error);
      if (cause === undefined) throw error;
      if (attempts === MOUNT_ATTEMPTS_MAX || performance.now() > deadline) {
        throw new SqlError(SqlState.ioError, `could not ${action}: ${cause}`, {
          detail: `It was tried ${attempts} times.`,
        });
      }
      await sleep(MOUNT_BACKOFF_MS * 2 ** (attempts - 1) * (0.5 + Math.random()));
    }
  }
}

export async function bodyOf(reply: Reply, action: string, bytesMax: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of reply) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > bytesMax) {
      throw new SqlError(
        SqlState.programLimitExceeded,
        `could not ${action}: the answer has more than ${bytesMax} bytes`,
      );
    }
  }
  return concatBytes(chunks);
}

export function isSuccess({ statusCode }: Reply): boolean {
  return statusCode >= 200 && statusCode < 300;
}

/** For a status that the caller did not expect. `reason` must hold no secret. */
export function refusal(action: string, { statusCode }: Reply, reason?: string, hint?: string): SqlError {
  const isDenied = statusCode === 401 || statusCode === 403;
  const otherwise = statusCode === 404 ? SqlState.undefinedFile : SqlState.ioError;
  const message = `could not ${action}: the server answered ${statusCode}${reason ? ` (${reason})` : ""}`;
  return new SqlError(isDenied ? SqlState.insufficientPrivilege : otherwise, message, {
    hint: isDenied ? hint : undefined,
  });
}
