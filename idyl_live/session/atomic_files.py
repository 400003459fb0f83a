"""Writing a file so that it is never half there."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress


@contextmanager
def replacing(path: str) -> Iterator[str]:
    """Gives the path of a draft. Either all of that or all of the old file is there, whenever the power goes."""
    with tempfile.TemporaryDirectory(prefix=".idyl-", dir=os.path.dirname(path)) as folder:
        draft = os.path.join(folder, "draft")
        yield draft
        with open(draft, "r+b") as stream:
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(path).st_mode)
        os.replace(draft, path)
