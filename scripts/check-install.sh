#!/usr/bin/env bash
# Checks that the main job runs, away from the checkout, after each way of installing skysift: from a
# git URL, from the crate that `cargo package` builds, and from the wheel that pip builds.
# It installs the last commit. With --debug, builds are unoptimised and much quicker.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
profile=release
[[ ${1:-} == --debug ]] && profile=dev
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$root/target} PIP_DISABLE_PIP_VERSION_CHECK=1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$root/examples/hotels.csv" .

main_job() {
  "$2" ingest hotels.csv -o hotels --force --quiet
  local front groups
  front=$("$2" skyline hotels --min price --max rating --format ids | paste -sd ' ' -)
  groups=$("$2" groups hotels -k 3 --min price --max rating --count)
  if [[ $front != "5 8 11 12 22 29 40 44 50 54" || $groups != 215 ]]; then
    echo "$1: wrong answer: front $front, $groups groups" >&2
    exit 1
  fi
  echo "$1: ok"
}

cargo install --quiet --locked --profile $profile --root git --git "file://$root" skysift
main_job "cargo install from git" git/bin/skysift

git clone --quiet "$root" clone
cargo package --quiet --locked --no-verify --manifest-path clone/Cargo.toml -p skysift
version=$(git/bin/skysift --version | cut -d ' ' -f 2)
tar -xzf "$CARGO_TARGET_DIR/package/skysift-$version.crate"
cargo install --quiet --locked --profile $profile --root crate --path "skysift-$version"
main_job "cargo install of the packaged crate" crate/bin/skysift

"${PYTHON:-python3}" -m venv env
MATURIN_PEP517_ARGS="--profile $profile" env/bin/pip install --quiet "git+file://$root"
main_job "the wheel's command" env/bin/skysift
env/bin/python -c '
import skysift
store = skysift.ingest("hotels.csv", "from-python")
assert skysift.groups(store, k=3, min="price", max="rating").count == 215
print("the wheel in Python: ok")'
