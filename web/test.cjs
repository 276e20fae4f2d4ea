// Tries the page in Chromium, on its software renderer. `scripts/test-web` runs it with $GRAPHICS as `webgl2` and as `webgpu`.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const http = require("node:http");
const path = require("node:path");
const { after, before, test } = require("node:test");
const { chromium } = require("playwright-core");
const { PNG } = require("pngjs");
const serve = require("serve-handler");

const { GRAPHICS } = process.env;
const BROWSER_FLAGS = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-quic"];
// The last has the adapter tell its name, by which the plugin knows that it is no GPU.
const WEBGPU_FLAGS = [
  "--enable-unsafe-webgpu", "--enable-features=Vulkan", "--use-vulkan=swiftshader", "--use-webgpu-adapter=swiftshader",
  "--enable-webgpu-developer-features",
];
const POLE = "color = 1, 0, 1\nthick = 3\naxiom = F(7)";
// The canvas, which has 60% of the window.
const VIEW = { width: 240, height: 160 };
const complaints = [];
let server, browser, page;

const isGreen = (red, green, blue) => green > 1.1 * red && green > 1.3 * blue;
const isMagenta = (red, green, blue) => red > 2 * green + 20 && blue > 2 * green + 20;
const status = (field) => page.evaluate((field) => forest.status()[field], field);
const until = (condition, argument) => page.waitForFunction(condition, argument, { polling: 100 });
// A frame takes the software GPU seconds, so those that draw are let through one by one.
const allowFrames = (count) => page.evaluate((count) => allowFrames(count), count);
const waitForFrames = async (count) => until((last) => forest.status().frames >= last, (await status("frames")) + count);

function gateFrames() {
  const [request, held] = [requestAnimationFrame.bind(window), []];
  let allowed = Infinity;
  window.requestAnimationFrame = (draw) => request((time) => (allowed-- > 0 ? draw(time) : held.push(draw)));
  window.allowFrames = (count) => {
    allowed = count;
    held.splice(0).forEach((draw) => requestAnimationFrame(draw));
  };
  window.isHeld = () => held.length > 0;
}

async function setDrawing(isDrawing) {
  await page.evaluate((isDrawing) => forest.set_drawing(isDrawing), isDrawing);
  await allowFrames(isDrawing ? 0 : Infinity);
}

async function regrown(change) {
  await setDrawing(false);
  const growths = await status("growths");
  await change();
  await until((growths) => forest.status().growths > growths, growths);
}

async function screenshot(name, frames = 1) {
  await setDrawing(true);
  await allowFrames(frames);
  await until(() => isHeld());
  const session = await page.context().newCDPSession(page);
  const bytes = Buffer.from((await session.send("Page.captureScreenshot")).data, "base64");
  if (process.env.WEB_PICTURES) fs.writeFileSync(path.join(process.env.WEB_PICTURES, `${GRAPHICS}-${name}.png`), bytes);
  const view = new PNG(VIEW);
  PNG.bitblt(PNG.sync.read(bytes), view, 0, 0, VIEW.width, VIEW.height);
  return view.data;
}

async function slide(id, value) {
  await page.evaluate(([id, value]) => {
    document.getElementById(id).value = value;
    document.getElementById(id).dispatchEvent(new Event("input"));
  }, [id, value]);
}

function share(picture, test) {
  let count = 0;
  for (let at = 0; at < picture.length; at += 4) count += test(picture[at], picture[at + 1], picture[at + 2], at);
  return (4 * count) / picture.length;
}

const changed = (one, other) => share(one, (_red, green, _blue, at) => Math.abs(green - other[at + 1]) > 12);

before(async () => {
  server = http.createServer((request, response) => serve(request, response, { public: process.env.SITE }));
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const args = [...BROWSER_FLAGS, ...(GRAPHICS === "webgpu" ? WEBGPU_FLAGS : [])];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
  page = await browser.newPage({ viewport: { ...VIEW, width: VIEW.width / 0.6 } });
  page.setDefaultTimeout(300_000);
  // Bevy logs its errors as plain messages, and the browser those of a shader as warnings.
  const isError = (said) => said.type() === "error" || /ERROR|GL_INVALID|WGSL|\[Invalid /.test(said.text());
  page.on("console", (said) => isError(said) && complaints.push(said.text()));
  page.on("pageerror", (error) => complaints.push(String(error)));
  await page.addInitScript(gateFrames);
  await page.goto(`http://127.0.0.1:${server.address().port}/?${GRAPHICS}`);
  await page.waitForSelector("#wind:enabled");
  await page.evaluate(async (folder) => {
    // It works only if it is the module that the page has started.
    window.forest = await import(`./${folder}/forest.js`);
    window.longTasks = [];
    const note = (tasks) => longTasks.push(...tasks.getEntries().map((task) => task.duration));
    new PerformanceObserver(note).observe({ type: "longtask" });
  }, GRAPHICS);
});

after(async () => {
  await browser?.close();
  server?.close();
});

test("a bar shows the loading, and then the forest is drawn", async () => {
  await until(() => document.getElementById("progress").value > 0.5);
  assert.ok(await page.isVisible("#loading"));
  await until(() => document.getElementById("loading").hidden);
  assert.ok(share(await screenshot("forest", 4), isGreen) > 0.25, complaints.join("\n"));
  assert.ok((await status("plants")) > 1000 && (await status("triangles")) > 20_000);
  assert.deepEqual([await status("built_plants"), await status("cached_plants")], [0, 18]);
});

test("it moves in the wind, and turns with the season", async () => {
  await slide("wind", 15);
  const summer = await screenshot("windy");
  assert.ok(changed(summer, await screenshot("later")) > 0.05);
  await slide("season", 0.7);
  assert.ok(share(await screenshot("autumn", 2), isGreen) < 0.5 * share(summer, isGreen));
});

test("an edit regrows the plant, and a mistake is shown as text and keeps it", async () => {
  assert.ok(share(await screenshot("unedited"), isMagenta) < 0.002);
  await regrown(() => page.fill("#grammar", POLE));
  assert.ok(share(await screenshot("edited", 4), isMagenta) > 0.01);
  await setDrawing(false);
  await page.fill("#grammar", "axiom = F(sise) # <b>");
  await until(() => /:1:11: error: unknown name `sise`[^]*<b>/.test(document.getElementById("error").textContent));
  assert.ok(share(await screenshot("mistake", 2), isMagenta) > 0.01);
});

test("no task takes over 50 ms while a species grows, or while the forest streams", async () => {
  await until(() => forest.status().is_shown);
  await setDrawing(false);
  await waitForFrames(30);
  const takeLongTasks = async () => (await waitForFrames(10), page.evaluate(() => longTasks.splice(0)));
  await takeLongTasks();
  await page.evaluate(() => setTimeout(() => { for (const end = performance.now() + 60; performance.now() < end; ); }));
  assert.equal((await takeLongTasks()).length, 1, "the observer sees a task of 60 ms");
  const found = {};
  for (const name of await page.evaluate(() => forest.species_names())) {
    await regrown(() => page.selectOption("#species", name));
    found[name] = await takeLongTasks();
  }
  for (const name of ["edge", "valley"]) {
    await page.selectOption("#view", name);
    await waitForFrames(200);
    found[name] = await takeLongTasks();
  }
  assert.deepEqual(Object.entries(found).filter(([, tasks]) => tasks.length > 0), []);
});

test("the leaves of a twig are drawn from close by", async () => {
  await setDrawing(false);
  await page.selectOption("#view", "spray");
  await slide("season", 0);
  await slide("wind", 0);
  await waitForFrames(200);
  // The upper half of that view has nothing else but the sky.
  const isLeaf = (red, green, blue, at) => at < 2 * VIEW.width * VIEW.height && isGreen(red, green, blue);
  assert.ok(share(await screenshot("spray", 6), isLeaf) > 0.05);
});

test("every species and a forest have the hashes that the other tests pin", async () => {
  const source = fs.readFileSync(path.join(__dirname, "../tests/suite/determinism.rs"), "utf8");
  const pins = [...source.matchAll(/\("(\w+)", (0x[0-9A-F_]+)\)/g)].map(([, name, pin]) => [name, BigInt(pin.replaceAll("_", ""))]);
  await page.evaluate(() => forest.plant_hashed_forest());
  await until(() => forest.forest_hash() !== undefined);
  const found = await page.evaluate(() => [
    ...forest.species_names().map((name) => [name, forest.species_hash(name)]),
    ["forest", forest.forest_hash()],
  ]);
  assert.deepEqual(found, pins);
});

test("the console has no error", () => assert.deepEqual(complaints, []));
