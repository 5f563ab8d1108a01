// Requests to an Iceberg REST catalog, with a bearer token or OAuth2's client credentials.
import { SqlError, toSqlError } from "../../engine/errors.ts";
import type { RestClient } from "../../engine/formats/iceberg/rest.ts";
import { asCount, asText, Members, parsePlain } from "../../engine/formats/members.ts";
import { TABLE_METADATA_BYTES_MAX } from "../../engine/limits.ts";
import { encodeUtf8 } from "../../engine/types/bytes.ts";
import { BriefCache } from "./brief-cache.ts";
import { bodyOf, exchange, isSuccess, type Outgoing, refusal } from "./requests.ts";

/** The share of a token's life after which the next is fetched. */
const TOKEN_SHARE_USED = 0.9;
const TOKEN_SECONDS_DEFAULT = 3600;

const HINT = "Check COLONNADE_ICEBERG_TOKEN or COLONNADE_ICEBERG_CREDENTIAL in the server's environment.";

export class HttpRestClient implements RestClient {
  private readonly base: string;
  private readonly action: string;
  private readonly answers = new BriefCache<Members | undefined>();
  private session: { readonly token: string; readonly renewAt: number } | undefined;

  constructor(name: string, base: string) {
    this.base = base;
    this.action = `read the Iceberg catalog "${name}"`;
  }

  get(path: string): Promise<Members | undefined> {
    return this.answers.get(path, async () => {
      const token = await this.token();
      const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
      return this.ask({ url: new URL(`${this.base}v1/${path}`), headers });
    });
  }

  private ask(outgoing: Outgoing): Promise<Members | undefined> {
    return exchange(
      this.action,
      () => outgoing,
      async (reply) => {
        if (reply.statusCode === 404) return undefined;
        if (reply.statusCode === 401) this.session = undefined;
        if (!isSuccess(reply)) throw refusal(this.action, reply, undefined, HINT);
        const body = await bodyOf(reply, this.action, TABLE_METADATA_BYTES_MAX);
        try {
          return Members.of(parsePlain(body));
        } catch (error) {
          // The parser's own words would quote the answer, which may hold a token.
          throw new SqlError(toSqlError(error).code, `could not ${this.action}: its answer is not a JSON object`);
        }
      },
    );
  }

  private async token(): Promise<string | undefined> {
    const { COLONNADE_ICEBERG_TOKEN: token, COLONNADE_ICEBERG_CREDENTIAL: credential } = process.env;
    if (token || !credential) return token;
    if (this.session === undefined || Date.now() > this.session.renewAt) this.session = await this.logIn(credential);
    return this.session?.token;
  }

  /** `credential` is `id:secret`. A catalog that gives out no tokens is asked without one. */
  private async logIn(credential: string): Promise<typeof this.session> {
    const colon = credential.indexOf(":");
    const form = new URLSearchParams({
      grant_type: "client_credentials",
      client_id: credential.slice(0, Math.max(colon, 0)),
      client_secret: credential.slice(colon + 1),
      scope: process.env.COLONNADE_ICEBERG_SCOPE || "catalog",
    });
    const answer = await this.ask({
      url: new URL(`${this.base}v1/oauth/tokens`),
      method: "POST",
      headers: { "content-type": "application/x-www-form-urlencoded" },
      body: encodeUtf8(form.toString()),
    });
    if (answer === undefined) return undefined;
    const seconds = answer.optional("expires_in", asCount) ?? TOKEN_SECONDS_DEFAULT;
    return { token: answer.required("access_token", asText), renewAt: Date.now() + 1000 * seconds * TOKEN_SHARE_USED };
  }
}
