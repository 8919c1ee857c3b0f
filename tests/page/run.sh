#!/bin/sh
# Checks the interactive page: the types of its script, its linter, and its tests in Chromium.
# It needs Node 20.11 or later, Chromium on PATH, and the command in target/debug.
set -eu
cd "$(dirname "$0")"
page=../../src/output/plot/page

npm ci --silent
node_modules/.bin/tsc --project .
node_modules/.bin/biome check --error-on-warnings --config-path=. "$page/script" "$page/styles" ./*.js cases
node --test page.test.js
