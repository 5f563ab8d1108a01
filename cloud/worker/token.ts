import { SqlError, SqlState } from "../../engine/errors.ts";
import { refuse } from "./responses.ts";

function digest(text: string): Promise<ArrayBuffer> {
  return crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
}

/** The refusal, unless the request bears the token. Comparing digests keeps the token's length out of the timing too. */
export async function checkToken(request: Request, token: string | undefined): Promise<Response | undefined> {
  if (!token) {
    const hint = "Set the Worker's secret COLONNADE_CLOUD_TOKEN.";
    const message = "the cloud tier has no token configured";
    return refuse(new SqlError(SqlState.invalidAuthorizationSpecification, message, { hint }), 503);
  }
  const [, offered = ""] = /^Bearer +(.*)$/i.exec(request.headers.get("authorization") ?? "") ?? [];
  if (crypto.subtle.timingSafeEqual(await digest(offered), await digest(token))) return undefined;
  const hint = "Set COLONNADE_CLOUD_TOKEN to the tier's token.";
  const response = refuse(new SqlError(SqlState.invalidPassword, "the cloud tier refused the token", { hint }));
  response.headers.set("www-authenticate", "Bearer");
  return response;
}
