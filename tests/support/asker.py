"""The page's worker, asked as `book/_live/python` asks it, and with no browser."""

import json

from qffnn._page.worker import Worker
from qffnn._reader.outputs import text_of


class Asker:
    def __init__(self, **options):
        self.requests, self.messages = [], []
        self._worker = Worker(lambda text: self.messages.append(json.loads(text)), **options)

    def __call__(self, job, **arguments):
        """The reply, with its text outputs joined as `printed`."""
        self.requests.append({"job": job, "arguments": arguments})
        self._worker.answer(json.dumps(self.requests[-1]))
        reply = self.messages[-1]["reply"]
        return reply | {"printed": text_of(reply["outputs"])}
