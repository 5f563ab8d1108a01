// Requests to the tier's Worker.
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import { CLOUD_LIMITS } from "../../engine/limits.ts";
import { EXCHANGE_VERSION, type Refusal } from "../protocol.ts";
import { retrying } from "../runtime/retry.ts";

/** Failures that may pass: of the network, of an object, and of R2. */
const PASSING: readonly SqlState[] = [SqlState.unableToConnect, SqlState.systemError, SqlState.ioError];

export function mayPass(error: unknown): boolean {
  return PASSING.includes(toSqlError(error).code);
}

export interface Exchange {
  readonly parameters?: Readonly<Record<string, string | number | undefined>>;
  readonly body?: string | Uint8Array<ArrayBuffer>;
  readonly signal?: AbortSignal;
  readonly attempts?: number;
}

function isRefusal(json: unknown): json is Refusal {
  const error = (json as Partial<Refusal> | undefined)?.error;
  return /^[0-9A-Z]{5}$/.test(error?.code ?? "") && typeof error?.message === "string";
}

export class Connection {
  private readonly url: URL;
  private readonly token: string;

  constructor(url: URL, token: string) {
    this.url = new URL(url.pathname.replace(/\/*$/, "/"), url.origin);
    this.token = token;
  }

  /** Sends a request once, and gives the response if its status is 2xx. `path` starts with the exchange's version. */
  async send(method: string, path: string, { parameters = {}, body, signal }: Exchange): Promise<Response> {
    const url = new URL(`.${path}`, this.url);
    for (const [name, value] of Object.entries(parameters)) {
      if (value !== undefined) url.searchParams.set(name, String(value));
    }
    const headers = { authorization: `Bearer ${this.token}`, "accept-encoding": "identity" };
    const response = await fetch(url, { method, headers, body, signal, redirect: "error" }).catch((error: Error) => {
      throw signal?.reason instanceof SqlError ? signal.reason : this.unreachable(error);
    });
    if (response.ok) return response;
    const json: unknown = await response.json().catch(() => undefined);
    throw isRefusal(json) ? SqlError.from(json.error) : this.unreachable(new Error(`HTTP status ${response.status}`));
  }

  /** For a request that is safe to repeat. */
  json<T>(method: string, route: string, exchange: Exchange = {}): Promise<T> {
    return this.repeat(method, route, exchange, (response) => response.json());
  }

  async bytes(route: string, exchange: Exchange): Promise<Uint8Array> {
    return new Uint8Array(await this.repeat("GET", route, exchange, (response) => response.arrayBuffer()));
  }

  post<T>(route: string, json: unknown, signal?: AbortSignal): Promise<T> {
    return this.json("POST", route, { body: JSON.stringify(json), signal });
  }

  private repeat<T>(
    method: string,
    route: string,
    exchange: Exchange,
    read: (body: Response) => Promise<T>,
  ): Promise<T> {
    const { attempts = CLOUD_LIMITS.attempts, signal } = exchange;
    const isWorthRepeating = (error: unknown): boolean => !signal?.aborted && mayPass(error);
    return retrying({ ...CLOUD_LIMITS, attempts }, isWorthRepeating, async () => {
      const response = await this.send(method, `/${EXCHANGE_VERSION}/${route}`, exchange);
      return read(response).catch((error: Error) => Promise.reject(this.unreachable(error)));
    });
  }

  private unreachable(error: Error): SqlError {
    const { message } = error.cause instanceof Error && error.cause.message ? error.cause : error;
    return new SqlError(SqlState.unableToConnect, `could not reach the cloud tier at ${this.url.origin}: ${message}`, {
      hint: "Check the URL given to --cloud, and that the tier is running.",
    });
  }
}
