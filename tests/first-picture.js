// A benchmark: opens each .mra file in a fresh browser profile, over a line of 10 Mbit/s and 50 ms.
// Usage: node tests/first-picture.js FILE.mra...

import { basename } from "node:path";
import { firstPicture, launchBrowser, serve, settled, slowLink } from "./harness.js";

const RUNS = 5;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1] / 1000;

const browser = await launchBrowser();
for (const file of process.argv.slice(2)) {
  const [first, sharp] = [[], []];
  let received;
  for (let run = 0; run < RUNS; run++) {
    const server = await serve(file);
    const line = await slowLink(server.url, { bitsPerSecond: 10e6, roundTripMs: 50 });
    const page = await browser.newPage();
    await page.goto(line.url, { waitUntil: "commit" });
    first.push(await firstPicture(page));
    await settled(page);
    sharp.push(await page.evaluate(() => performance.now()));
    received = await page.textContent("#bytes");
    await page.close();
    line.stop();
    server.stop();
  }
  const each = first.map((time) => (time / 1000).toFixed(2)).join(" ");
  console.log(
    `${basename(file)}: first picture ${median(first).toFixed(2)} s (${each}), sharp ${median(sharp).toFixed(1)} s, ${received}`,
  );
}
await browser.close();
