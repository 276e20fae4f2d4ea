// Draws an export with three.js. `scripts/view-exports` runs it with the page's folder, and the folder for the pictures.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const http = require("node:http");
const { chromium } = require("playwright-core");
const serve = require("serve-handler");

(async () => {
  const [site, folder] = process.argv.slice(2);
  const server = http.createServer((request, response) => serve(request, response, { public: site }));
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-background-networking"];
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
  try {
    const page = await browser.newPage();
    page.on("pageerror", (error) => console.error(error));
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    await page.waitForFunction(() => window.draw);
    const levels = (await page.evaluate(() => names)).filter((name) => !name.startsWith("socket_"));
    assert.deepEqual(levels, ["plant"]);
    for (const [name, vertexColors] of [["three", true], ["three-no-vertex-colours", false]]) {
      const address = await page.evaluate((colors) => draw(colors), vertexColors);
      fs.writeFileSync(`${folder}/${name}.png`, Buffer.from(address.split(",")[1], "base64"));
    }
  } finally {
    await browser.close();
    server.close();
  }
})();
