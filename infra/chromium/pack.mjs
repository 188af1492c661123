// Lays the files of @sparticuz/chromium out in a folder, as shared/browser/src/layer.rs reads them.
// The program stays compressed, but with zstd, which a function unpacks several times as fast.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { compress, init } from "@bokuweb/zstd-wasm";

const ZSTD_LEVEL = 3;
const layer = process.argv[2];

function read(name) {
  return brotliDecompressSync(readFileSync(`node_modules/@sparticuz/chromium/bin/${name}.br`));
}

function extract(archive, folder) {
  mkdirSync(folder, { recursive: true });
  execFileSync("tar", ["-xof", "-", "-C", folder], { input: read(archive) });
}

extract("al2023.tar", layer);
extract("swiftshader.tar", join(layer, "graphics"));
extract("fonts.tar", join(layer, "fonts"));
copyFileSync("fonts.conf", join(layer, "fonts", "fonts.conf"));
await init();
writeFileSync(join(layer, "chromium.zst"), compress(read("chromium"), ZSTD_LEVEL));
