"""Knowing a file by its content, since mail and course sites rename files."""

from qffnn._runtime.files import decoded

ZIP, NOTEBOOK, TEXT = "a zip archive", "a notebook", "text"
_OPENINGS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"\x1f\x8b": "an archive that is not a zip",
    b"7z\xbc\xaf": "an archive that is not a zip",
    b"Rar!": "an archive that is not a zip",
}
_OFFICE_PARTS = (b"[Content_Types].xml", b"mimetypeapplication/vnd.oasis")


def kind_of(content: bytes) -> str:
    """What it is, in words that follow "it is"."""
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "an office document" if any(it in content for it in _OFFICE_PARTS) else ZIP
    for opening, kind in _OPENINGS.items():
        if content.startswith(opening):
            return kind
    start = decoded(content[:4096]).lstrip()
    if not start and len(content) <= 4096:
        return "empty"
    if start.startswith("{\\rtf"):
        return "rich text (RTF), which a word processor has made of it"
    if start.lower().startswith(("<!doctype html", "<html")):
        return "a web page"
    return NOTEBOOK if start.startswith("{") else "not text" if "\0" in start else TEXT
