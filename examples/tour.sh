#!/bin/sh
# Ingests the made-up hotels into a temporary store, and asks it for a skyline and some groups.
# It builds skysift first, unless SKYSIFT names a built one.
set -eu
cd "$(dirname "$0")/.."
run() { ${SKYSIFT:-cargo run --release --quiet --} "$@"; }
directory=$(mktemp -d)
trap 'rm -rf "$directory"' EXIT

run ingest examples/hotels.csv -o "$directory/hotels"
run skyline "$directory/hotels" --min price --max rating --format table
run groups "$directory/hotels" -k 3 --min price --max rating --top 2 --format table
