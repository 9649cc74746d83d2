// Reads {module, config} as JSON, and prints the answer of the tla-checker
// package in the folder $TLA_CHECKER.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const folder = process.env.TLA_CHECKER;
const checker = await import(pathToFileURL(join(folder, "tla_checker.js")));
checker.initSync({ module: readFileSync(join(folder, "tla_checker_bg.wasm")) });

const { module, config } = JSON.parse(readFileSync(0, "utf8"));
const limit = 1_000_000;
const allowDeadlock = config.includes("CHECK_DEADLOCK FALSE");
console.log(checker.check_spec_with_cfg(module, config, "{}", limit, limit, allowDeadlock, false));
