// Headless Chromium, and a server of static files on the loopback address.
import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"];
const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** The browser on PATH. Without one the browser tests are skipped. */
export const BROWSER = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => NAMES.map((name) => join(folder, name)))
  .find((path) => existsSync(path));

/** Scripts from the page's own origin and WebAssembly, and nothing else: no eval, inline code or blob. */
export const STRICT_POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";

export function launch() {
  return chromium.launch({ executablePath: BROWSER, args: ["--disable-gpu", "--disable-quic"] });
}

/** Serves a folder. `served` lists each file sent, and a path that `refuses` accepts gets a 404. */
export async function serve(folder, headers = { "Content-Security-Policy": STRICT_POLICY }) {
  const site = { url: "", served: [], refuses: (_path) => false, close: () => {} };
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, site.url);
    const file = join(folder, pathname.endsWith("/") ? `${pathname}index.html` : pathname);
    if (site.refuses(pathname) || !existsSync(file) || !statSync(file).isFile()) return response.writeHead(404).end();
    site.served.push(file);
    const type = TYPES[extname(file)] ?? "application/octet-stream";
    response.writeHead(200, { "Content-Type": type, "Cache-Control": "no-store", ...headers }).end(readFileSync(file));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  site.url = `http://127.0.0.1:${server.address().port}/`;
  site.close = () => server.close().closeAllConnections();
  return site;
}
