"""Files that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from staymap._write.targets import PathLike, cannot_write


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a path to write to, and move that file to ``path`` if nothing goes wrong.

    The draft does not exist yet. It has the same ending, for libraries that tell formats by it. A link is
    written through, and a file that is replaced keeps its permissions.
    """
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".staymap-{os.urandom(8).hex()}{Path(path).suffix}")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):  # There is no earlier file, or the file system has no permissions.
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()
