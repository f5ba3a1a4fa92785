"""Bounds on what a file may ask of the reader. All lie well above real use."""

import io
from typing import IO, Any

from staymap._errors import StaymapError
from staymap._read.table import damage_to

LINE_BYTES = 1 << 20
COLUMNS = 16_384
TITLE_LINES = 200
JSON_BYTES = 4 << 30
NESTING = 200
ARCHIVE_DEPTH = 3
UNPACKED_BYTES = 64 << 30
FREE_BYTES = 128 << 20
PACKING_RATIO = 200
VISIT_FIXES = 5_000_000


class Allowance:
    """How many bytes one file may still unpack to, archives within archives included."""

    def __init__(self, packed_bytes: int) -> None:
        self._limit = self._left = min(UNPACKED_BYTES, FREE_BYTES + PACKING_RATIO * packed_bytes)

    def check(self, size: int) -> None:
        if size > self._left:
            raise StaymapError(
                f"it unpacks to over {self._limit >> 20:,} MiB, the limit for a file of its size. "
                "If you trust it, unpack it yourself and give the files inside."
            )

    def spend(self, size: int) -> None:
        self.check(size)
        self._left -= size


class Metered(io.RawIOBase):
    """A stream of unpacked bytes that stops when the allowance is spent or the packing is damaged."""

    def __init__(self, stream: IO[bytes], allowance: Allowance) -> None:
        self._stream, self._allowance = stream, allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with damage_to("compressed file"):
            data = self._stream.read(len(buffer))
        self._allowance.spend(len(data))
        buffer[: len(data)] = data
        return len(data)
