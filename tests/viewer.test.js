// Run by end_to_end/browser.rs, in a folder that holds the models.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, test } from "node:test";
import { PNG } from "pngjs";
import { BREPRESS, firstPicture, launchBrowser, serve, settled } from "./harness.js";

const browser = await launchBrowser();
after(() => browser.close());

const run = (...words) => JSON.parse(execFileSync(BREPRESS, [...words, "--json"]));
const selection = (...flags) => run("info", "gearbox.mra", ...flags).selection;

/** The page must raise no error, open no dialog and ask no other server. */
async function open(context, flags, path = "", prepare = () => {}) {
  const [server, page, faults] = [
    await serve(...flags),
    await browser.newPage({ viewport: { width: 1200, height: 700 } }),
    [],
  ];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page.on("request", (request) => request.url().includes(server.url) || faults.push(request.url()));
  context.after(async () => {
    await page.close();
    server.stop();
    assert.deepEqual(faults, []);
  });
  await prepare(page);
  await page.goto(server.url + path);
  return page;
}

/** The canvas between the tools and the slider, as [r, g, b] for each pixel. */
async function picture(page) {
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  const { data } = PNG.sync.read(
    await page.screenshot({ clip: { x, y: y + 60, width, height: height - 170 } }),
  );
  return Array.from({ length: data.length / 4 }, (_, pixel) => data.subarray(4 * pixel, 4 * pixel + 3));
}

const share = (pixels, holds) => pixels.filter(holds).length / pixels.length;
const covered = (pixels) => share(pixels, ([red]) => red < 205);
const changed = (a, b) =>
  share(a, (pixel, at) => pixel.some((channel, c) => Math.abs(channel - b[at][c]) > 12));
const figure = async (page, name) => Number((await page.textContent(`#${name}`)).replaceAll(",", ""));
const row = (page, name) => page.locator(".row .name").getByText(name, { exact: true });

async function pictureAfter(page, action) {
  await action;
  await settled(page);
  return picture(page);
}

async function assertCounts(page, { faces, facets }) {
  assert.deepEqual([await figure(page, "faces"), await figure(page, "facets")], [faces, facets]);
}

test("the first picture is drawn before the transfer ends, and then sharpens", async (context) => {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const hold = (page) => page.route("**/viewer/meshes", (route) => held.then(() => route.continue()));
  const page = await open(context, ["gearbox.mra"], "", hold);
  await firstPicture(page);
  await page.waitForSelector("body[data-state=sharpening]");
  const coarse = await picture(page);
  assert.ok(covered(coarse) > 0.2);
  await assertCounts(page, selection("--level", "max"));
  assert.ok(changed(coarse, await pictureAfter(page, release())) > 0.03);
  await assertCounts(page, selection("--level", "0"));
  assert.equal(await page.textContent("#deviation"), "exact");
});

test("the slider and a sub-assembly's own detail change the picture and the download", async (context) => {
  const page = await open(context, ["gearbox.mra"], "?level=max");
  const coarse = await pictureAfter(page);
  assert.ok(changed(coarse, await pictureAfter(page, page.fill("#slider", "100"))) > 0.02);
  await assertCounts(page, selection("--level", String(await figure(page, "level"))));
  assert.equal(changed(coarse, await pictureAfter(page, page.fill("#slider", "0"))), 0);

  const selected = await pictureAfter(page, row(page, "input-shaft").click());
  assert.ok(changed(selected, await pictureAfter(page, page.click("#mode-full"))) > 0.002);
  await assertCounts(page, selection("--level", "max", "--full", "gearbox/input-shaft"));
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.equal(download.suggestedFilename(), "gearbox.step");
  await download.saveAs("downloaded.step");
});

test("a click picks a part, whose features are listed by area and can be marked", async (context) => {
  const page = await open(context, ["gearbox.mra"]);
  await settled(page);
  await page.fill("#search", "COV");
  assert.deepEqual(await page.locator(".row .name").allTextContents(), ["gearbox", "case", "cover"]);
  await row(page, "cover").click();
  await pictureAfter(page, page.click("#isolate"));
  await page.keyboard.press("Escape");
  await page.click("canvas");
  assert.equal(await page.textContent("#selected-name"), "cover");
  const areas = (await page.locator("#features .area").allTextContents()).map((text) =>
    parseFloat(text.replaceAll(",", "")),
  );
  assert.ok(areas.length > 5 && areas.every((area, index) => index === 0 || area <= areas[index - 1]));

  const orange = (pixels) => share(pixels, ([r, , b]) => r > 150 && r > 3 * b);
  assert.equal(orange(await picture(page)), 0);
  const answer = page.waitForResponse("**/viewer/feature").then((response) => response.finished());
  await page.locator("#features button", { hasText: "Rib" }).click();
  assert.ok(orange(await pictureAfter(page, answer)) > 0.005);
  await page.keyboard.press("Escape");
  await row(page, "cover").click();
  assert.equal(covered(await pictureAfter(page, page.click("#hide"))), 0);
  assert.ok(covered(await pictureAfter(page, page.click("#show-all"))) > 0.2);
});

test("a mirrored instance is shaded like its twin", async (context) => {
  const page = await open(context, ["mirrored.brep"]);
  await settled(page);
  const alone = async (index) => {
    await page.locator(".row:has(.swatch) .name").nth(index).click();
    await page.click("#isolate");
    return pictureAfter(page, page.keyboard.press("Escape"));
  };
  const [plain, mirrored] = [await alone(0), await alone(1)];
  assert.ok(covered(plain) > 0.15 && share(plain, ([red]) => red > 165 && red < 205) > 0.1, "the top is lit");
  assert.ok(changed(plain, mirrored) < 0.01);
});

test("names that look like tags stay text", async (context) => {
  const page = await open(context, ["tagged.step"]);
  await settled(page);
  const name = "<img src=x onerror=alert(1)>:2";
  await row(page, name).click();
  const texts = ["#title", "#selected-path", "#selected-name"].map((place) => page.textContent(place));
  assert.deepEqual(await Promise.all(texts), ["<b>rig", "<b>rig", name]);
  assert.equal(await page.locator("img, b").count(), 0);
});

test("a recipient sees a capped model, and is told when the link ends", async (context) => {
  const { token, id } = run("token", "add", "gearbox.mra", "--level", "150", "--tokens", "tokens.json");
  const page = await open(context, ["gearbox.mra", "--tokens", "tokens.json"], `s/${token}`);
  await settled(page);
  await assertCounts(page, selection("--level", "150"));
  assert.match(await page.textContent("#deviation"), /mm/);
  run("token", "revoke", id, "--tokens", "tokens.json");
  await page.click("#download");
  await page.getByRole("alert").getByText("revoked").waitFor();
});
