"""Finds or builds the programs under test."""

import hashlib
import json
import subprocess
from pathlib import Path

from harness.process import BenchmarkError

ROOT = Path(__file__).resolve().parents[2]


class Binaries:
    """skysift and its generator, from `directory` or else from a release build.

    `skysift` names another build of that program, such as an earlier release.
    """

    def __init__(self, directory: Path | None, skysift: Path | None = None) -> None:
        self._directory = directory
        if directory is None:
            programs = _cargo("build", "--release", "--bins")
        else:
            programs = {name: directory.resolve() / name for name in ("skysift", "skysift-gen")}
        if skysift is not None:
            if not skysift.is_file():
                raise BenchmarkError(f"{skysift} is missing; --binary names a build of skysift")
            programs["skysift"] = skysift.resolve()
        for path in programs.values():
            if not path.is_file():
                raise BenchmarkError(f"{path} is missing; build it, or leave out --binary-dir")
        self.skysift, self.generator = programs["skysift"], programs["skysift-gen"]
        with self.skysift.open("rb") as file:
            self.build = hashlib.file_digest(file, "sha256").hexdigest()[:12]

    def bench(self, name: str) -> Path:
        """A program from benches/, which is built unless the directory has it."""
        if self._directory and (self._directory / name).is_file():
            return self._directory.resolve() / name
        return _cargo("bench", "--no-run", "--bench", name)[name]


def _cargo(*arguments: str) -> dict[str, Path]:
    """Runs a build, and gives the executables by name."""
    command = ["cargo", *arguments, "--message-format=json-render-diagnostics"]
    built = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=False)
    if built.returncode != 0:
        raise BenchmarkError(f"`cargo {' '.join(arguments)}` failed")
    messages = map(json.loads, built.stdout.splitlines())
    return {m["target"]["name"]: Path(m["executable"]) for m in messages if m.get("executable")}
