// A web app for one visitor, on openid-client. Each page is a JSON report for the test to read.
import { createServer } from "node:http";
import * as client from "openid-client";

const { ISSUER, APP_ID, APP_SECRET, APP_URL } = process.env;

// The first check lets it use http, and the second makes it verify the signature of each ID token.
const config = await client.discovery(new URL(ISSUER), APP_ID, undefined, client.ClientSecretBasic(APP_SECRET), {
  execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
});

let checks, tokens;

async function report() {
  const claims = tokens.claims();
  const { email } = await client.fetchUserInfo(config, tokens.access_token, claims.sub);
  const { active } = await client.tokenIntrospection(config, tokens.access_token);
  return { subject: claims.sub, email, active, accessToken: tokens.access_token, refreshToken: tokens.refresh_token };
}

const pages = {
  async "/sign-in"() {
    checks = {
      pkceCodeVerifier: client.randomPKCECodeVerifier(),
      expectedState: client.randomState(),
      expectedNonce: client.randomNonce(),
      maxAge: 600,
    };
    return client.buildAuthorizationUrl(config, {
      redirect_uri: `${APP_URL}/callback`,
      scope: "openid email offline_access",
      code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: "S256",
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      max_age: checks.maxAge,
    });
  },
  async "/callback"(url) {
    tokens = await client.authorizationCodeGrant(config, url, checks);
    return report();
  },
  async "/refresh"() {
    tokens = await client.refreshTokenGrant(config, tokens.refresh_token);
    return report();
  },
  // It keeps the tokens, so that the test can see that they no longer work.
  async "/sign-out"() {
    return client.buildEndSessionUrl(config, {
      id_token_hint: tokens.id_token,
      post_logout_redirect_uri: `${APP_URL}/signed-out`,
      state: "goodbye",
    });
  },
  async "/signed-out"(url) {
    const { active } = await client.tokenIntrospection(config, tokens.access_token);
    return { state: url.searchParams.get("state"), active };
  },
};

async function answer(url) {
  try {
    return await (pages[url.pathname]?.(url) ?? { error: "no such page" });
  } catch (failure) {
    return { error: failure.error ?? `${failure}: ${failure.cause}` };
  }
}

createServer(async (request, response) => {
  const result = await answer(new URL(request.url, APP_URL));
  if (result instanceof URL) {
    response.writeHead(303, { Location: result.href }).end();
  } else {
    response.writeHead(200, { "Content-Type": "text/plain" }).end(JSON.stringify(result));
  }
}).listen(new URL(APP_URL).port, "127.0.0.1");
