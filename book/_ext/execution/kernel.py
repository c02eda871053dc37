"""Execute one notebook in a kernel of its own, and leave no process or file behind."""

import os
import signal
import tempfile
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any

from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from sphinx.errors import SphinxError

from execution.progress import Chapter
from qffnn._runtime.code_version import PATCHED
from qffnn._runtime.progress import WAIT_BEGINS, WAIT_ENDS

# A socket's whole path may have 103 bytes on a Mac, and the kernel's libraries add to the folder's.
LONGEST_TEMPORARY_FOLDER = 50
PATIENCE_SECONDS = 600  # for a kernel to start or to hand over an output, on a busy machine
SECONDS_TO_END = 2


class ChapterError(SphinxError):
    category = "A chapter failed"


async def execute(
    chapter: Chapter, notebook: NotebookNode, timeout: int, environment: dict[str, str]
) -> None:
    """Fill in the outputs of `notebook`, and keep `chapter` up to date. Cancel this to stop it."""
    with _short_temporary_folder() as scratch, Path(scratch, "log").open("wb") as log:
        client = _Client(
            notebook,
            _private_kernel(scratch),
            timeout=timeout,
            startup_timeout=PATIENCE_SECONDS,
            iopub_timeout=PATIENCE_SECONDS,
            raise_on_iopub_timeout=True,
            record_timing=False,
            # A kernel cuts its output at any point. MyST-NB's own merging ends a line at each cut.
            coalesce_streams=True,
            on_cell_execute=lambda **_: chapter.begin_cell(),
        )
        client.chapter = chapter
        variables = environment | {"TMPDIR": scratch}
        try:
            await client.async_execute(cwd=chapter.path.parent, env=variables, stderr=log)
        except CellExecutionError as error:
            raise ChapterError(f"{chapter.path.name}: {error}") from None
        except (RuntimeError, TimeoutError) as error:  # the kernel died, or never answered
            last_words = Path(log.name).read_text(errors="replace")[-2000:]
            raise ChapterError(f"{chapter.path.name}: {error}\n{last_words}") from None
    # IPython reports success for a cell that fails while displaying its result.
    for cell in notebook.cells:
        expected = "raises-exception" in cell.metadata.get("tags", [])
        for output in cell.get("outputs", []):
            if output.output_type == "error" and not expected:
                lines = [f"{chapter.path.name}:", cell.source, *output.traceback]
                raise ChapterError("\n".join(lines))
            # The page drops this warning, and every build and test would then train afresh.
            if output.get("name") == "stderr" and PATCHED in output.text:
                raise ChapterError(f"{chapter.path.name}: {output.text}")


class _Client(NotebookClient):
    chapter: Chapter

    @asynccontextmanager
    async def async_setup_kernel(self, **options: Any) -> AsyncIterator[None]:
        """Unlike nbclient's own, this leaves Ctrl-C to the build, which knows every kernel."""
        kernel = self.km
        try:
            await self.async_start_new_kernel(**options)
            await self.async_start_new_kernel_client()
            yield
        finally:
            if self.kc is not None:
                self.kc.stop_channels()
            if kernel.has_kernel:
                # This reaches a sweep's workers too, and spares the helper that tidies after them.
                with suppress(OSError):
                    await kernel.signal_kernel(signal.SIGTERM)
                await kernel.finish_shutdown(SECONDS_TO_END, pollinterval=0.02)
            await kernel.cleanup_resources()

    def output(self, outs: list[NotebookNode], msg: dict[str, Any], *where: Any) -> Any:
        content = msg["content"]
        if msg["msg_type"] == "stream" and content["name"] == "stderr":
            text = content["text"]
            if WAIT_BEGINS in text or WAIT_ENDS in text:
                self.chapter.waiting = text.rfind(WAIT_BEGINS) > text.rfind(WAIT_ENDS)
                content["text"] = text.replace(WAIT_BEGINS, "").replace(WAIT_ENDS, "")
                if not content["text"]:
                    return None
        return super().output(outs, msg, *where)


def _short_temporary_folder() -> tempfile.TemporaryDirectory:
    usual = tempfile.gettempdir()
    short = [
        folder
        for folder in (usual, "/tmp", "/var/tmp")
        if len(os.fsencode(folder)) <= LONGEST_TEMPORARY_FOLDER and os.access(folder, os.W_OK)
    ]
    return tempfile.TemporaryDirectory(dir=[*short, usual][0], ignore_cleanup_errors=True)


def _private_kernel(folder: str) -> AsyncKernelManager:
    """A kernel that talks through files in `folder`, where TCP would be open to other users."""
    settings = {"kernel_name": "python3", "connection_file": os.path.join(folder, "kernel.json")}
    if os.name != "nt":
        settings |= {"transport": "ipc", "ip": os.path.join(folder, "kernel")}
    return AsyncKernelManager(**settings)
