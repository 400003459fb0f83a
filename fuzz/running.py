"""What the fuzzers share. Flags are libFuzzer's; a corpus folder, if given, is kept and grows."""

import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import atheris

ROOT = Path(__file__).parent.parent


def fuzz(check: Callable[[bytes], None], seeds: Iterable[bytes], **options: object) -> None:
    folder = Path(tempfile.mkdtemp(prefix="idyl-fuzz-"))
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)
    defaults = [f"-artifact_prefix={folder}/", "-timeout=20", "-print_final_stats=1"]
    atheris.Setup([sys.argv[0], *defaults, *sys.argv[1:], str(folder)], check, **options)
    atheris.Fuzz()
