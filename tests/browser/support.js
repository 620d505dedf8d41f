// Starting `remo serve` on files in a scratch folder, and opening its page in Chromium.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { chromium } from "playwright-core";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const REMO = resolve(ROOT, process.env.REMO ?? "target/debug/remo");

export const spec = (name) => readFileSync(join(ROOT, "specs", name), "utf8");

export function launch() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? paths.find(existsSync);
  assert(executablePath, "install Chromium, or set CHROMIUM to its path");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Serves the first of the files. At the end of the test the page must have made no error and asked no other host. */
export async function explore(test, browser, files, ...options) {
  const folder = mkdtempSync(join(tmpdir(), "remo-"));
  Object.entries(files).forEach(([name, text]) => writeFileSync(join(folder, name), text));
  const words = ["serve", Object.keys(files)[0], "--jobs", "1", ...options];
  const server = spawn(REMO, words, { cwd: folder, stdio: ["ignore", "pipe", "ignore"] });
  const faults = [];
  const page = await browser.newPage({ viewport: { width: 1300, height: 780 } });
  test.after(async () => {
    await page.close();
    server.kill();
    rmSync(folder, { recursive: true });
    assert.deepEqual(faults, []);
  });
  const [address] = await once(createInterface(server.stdout), "line");
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => /Content Security/.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
  await page.goto(address);

  const texts = (query) => page.locator(query).allTextContents();
  /** Waits until the elements have these texts, or are so many. */
  const shows = async (query, expected) => {
    const look = async () => (typeof expected === "number" ? page.locator(query).count() : texts(query));
    for (let tries = 0; tries < 600 && !isDeepStrictEqual(await look(), expected); tries++) await sleep(100);
    assert.deepEqual(await look(), expected, query);
  };
  const evaluate = async (term) => {
    await page.fill("#term", term);
    await page.press("#term", "Enter");
    await page.locator("#term").blur();
  };
  const save = async (form) => {
    const [download] = await Promise.all([page.waitForEvent("download"), page.selectOption("#save", form)]);
    return readFileSync(await download.path(), "utf8");
  };
  return { page, folder, texts, shows, evaluate, save };
}
