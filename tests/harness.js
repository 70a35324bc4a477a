// Starts the program, a browser and a slow link between them, for the viewer's tests and its benchmark.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect, createServer } from "node:net";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

const target = process.env.CARGO_TARGET_DIR ?? resolve(import.meta.dirname, "../target");
export const BREPRESS = process.env.BREPRESS ?? resolve(target, "release/brepress");

export async function serve(...flags) {
  const child = spawn(BREPRESS, ["serve", "--port", "0", ...flags], { stdio: ["ignore", "pipe", "inherit"] });
  for await (const url of createInterface(child.stdout)) return { url, stop: () => child.kill() };
  throw new Error("the server did not start");
}

export function launchBrowser() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("install Chromium, or set CHROMIUM to its path");
  const args = ["--enable-unsafe-swiftshader", "--disable-quic", "--disable-background-networking"];
  return chromium.launch({ executablePath, args });
}

/** A proxy whose connections share one line. A new connection costs a round trip, as TCP's does. */
export async function slowLink(url, { bitsPerSecond, roundTripMs }) {
  const sockets = new Set();
  const carry = (from, to, line, notBefore) => {
    let arrived = Promise.resolve();
    const later = (time, action) => {
      arrived = arrived.then(() => time > performance.now() && sleep(time - performance.now())).then(action);
    };
    from.on("data", (bytes) => {
      line.free = Math.max(line.free, performance.now(), notBefore) + (bytes.length * 8000) / bitsPerSecond;
      later(line.free + roundTripMs / 2, () => to.write(bytes));
    });
    from.on("close", () => later(0, () => to.end())).on("error", () => {});
    sockets.add(from.setNoDelay());
  };
  const [up, down] = [{ free: 0 }, { free: 0 }];
  const proxy = createServer((client) => {
    const server = connect(Number(new URL(url).port), "127.0.0.1");
    carry(client, server, up, performance.now() + roundTripMs);
    carry(server, client, down, 0);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const stop = () => [proxy.close(), ...[...sockets].map((socket) => socket.destroy())];
  return { url: `http://127.0.0.1:${proxy.address().port}/`, stop };
}

/** Milliseconds from the start of the navigation. */
export async function firstPicture(page) {
  const mark = await page.waitForFunction(() => performance.getEntriesByName("first-picture")[0]?.startTime);
  return mark.jsonValue();
}

/** Waits until all that was chosen has come and is drawn. */
export async function settled(page) {
  await page.waitForSelector("body[data-state=ready]", { timeout: 180_000 });
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}
