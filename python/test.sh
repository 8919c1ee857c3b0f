#!/bin/sh
# Builds the wheel, installs it in a fresh environment, and runs ruff, mypy and pytest there.
# Arguments go to pytest. The Spark tests need Java 17.
#
# The wheel is a debug build in ./target, so it reuses what it can of `cargo test`.
set -eu
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}" PIP_DISABLE_PIP_VERSION_CHECK=1

scratch=$(mktemp -d)
trap 'wait; rm -rf "$scratch"' EXIT
"${PYTHON:-python3}" -m venv "$scratch/env"
PATH="$scratch/env/bin:$PATH"

pip install --quiet maturin
# These download while the wheel compiles.
pip install --quiet --no-compile --requirement python/tests/requirements.txt &
download=$!
maturin build --quiet --profile dev --compatibility linux --compression-method stored --out "$scratch"
wait $download
pip install --quiet --no-index "$(echo "$scratch"/skysift-*.whl)[spark]"

cargo fmt --manifest-path python/Cargo.toml --check
ruff check .
ruff format --check .
mypy
pytest --quiet "$@"
