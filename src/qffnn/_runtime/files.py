"""Writing a file so that it is either whole or absent, and reading text in any usual encoding."""

import codecs
import os
import re
import uuid
from contextlib import suppress
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Write `content` to `path`. A full disk or an interrupt leaves nothing behind.

    A file that was private stays so.
    """
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.touch()
        with suppress(OSError):  # there is none yet, or this disk keeps no permissions
            draft.chmod(path.stat().st_mode & 0o777 | 0o200)
        draft.write_bytes(content)
        os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # not the draft's name
    finally:
        draft.unlink(missing_ok=True)


def decoded(content: bytes) -> str:
    """The text of a file that an editor or a mail program may have saved again."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    else:
        try:  # a file that was cut short may end in half a letter
            text = codecs.getincrementaldecoder("utf-8-sig")().decode(content)
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
    return re.sub(r"\r+\n|\r", "\n", text)
