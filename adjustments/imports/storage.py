"""Keeps an uploaded file in the database, a piece at a time."""

import hashlib
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from adjustments.formats.tables import limits
from adjustments.formats.tables.table import check_size
from adjustments.imports.models import Chunk, Import

CHUNK_BYTES = 4 * limits.MEGABYTE


def store(job: Import, file: IO[bytes]) -> None:
    """Save the bytes, and set the import's size and hash."""
    digest = hashlib.sha256()
    while data := file.read(CHUNK_BYTES):
        job.size += len(data)
        check_size(job.size)
        digest.update(data)
        Chunk.objects.create(job=job, data=zlib.compress(data, 1))
    check_size(job.size)
    job.sha256 = digest.hexdigest()


@contextmanager
def on_disk(job: Import) -> Iterator[Path]:
    """The file for readers, which go over it more than once."""
    # It has no name, so a worker that is killed leaves no copy of the positions behind.
    with tempfile.TemporaryFile() as nameless, tempfile.TemporaryDirectory() as folder:
        path = Path(f"/proc/self/fd/{nameless.fileno()}")
        path = path if path.exists() else Path(folder, "file")
        with path.open("wb") as file:
            for pk in list(job.chunks.order_by("pk").values_list("pk", flat=True)):
                file.write(zlib.decompress(Chunk.objects.get(pk=pk).data))
        yield path
