// Run by end_to_end/browser.rs. It pulls through a reverse proxy with TLS, below a path of its own.

import assert from "node:assert/strict";
import { execFile, execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { get } from "node:http";
import { createServer } from "node:https";
import { test } from "node:test";
import { promisify } from "node:util";
import { BREPRESS, serve } from "./harness.js";

function certify(name, ...flags) {
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", `${name}.key`];
  execFileSync("openssl", ["req", "-x509", ...key, "-subj", `/CN=${name}`, "-out", `${name}.pem`, ...flags], {
    stdio: "pipe",
  });
}

test("a pull needs a certificate from an authority that is trusted", async (context) => {
  certify("authority");
  certify("stranger");
  const extensions = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"];
  certify("proxy", "-CA", "authority.pem", "-CAkey", "authority.key", ...extensions);
  const server = await serve("gearbox.mra");
  const proxy = createServer(
    { key: readFileSync("proxy.key"), cert: readFileSync("proxy.pem") },
    (request, reply) =>
      get(request.url.replace("/cad/", server.url), { headers: request.headers }, (answer) =>
        answer.pipe(reply.writeHead(answer.statusCode, answer.headers)),
      ),
  );
  context.after(() => [server.stop(), proxy.close()]);
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const words = ["pull", `https://127.0.0.1:${proxy.address().port}/cad/`, "-o", "pulled.mra"];
  const pull = (trusted) => promisify(execFile)(BREPRESS, words, { env: { SSL_CERT_FILE: trusted } });

  await assert.rejects(pull("stranger.pem"), ({ code, stderr }) => code === 1 && /certificate/.test(stderr));
  await pull("authority.pem");
  assert.ok(readFileSync("pulled.mra").equals(readFileSync("gearbox.mra")));
});
