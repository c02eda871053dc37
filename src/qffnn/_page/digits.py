"""The pad's job in the page's worker."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from qffnn._digits.reading import PARTS, DigitReader
from qffnn._page import bundles
from qffnn._page.limits import limited
from qffnn._page.workshop import parts_in
from qffnn._reader.isolation import Isolation
from qffnn.experiments._trained import trained_mnist_model
from qffnn.network import Network

SECONDS_FOR_THE_PARTS = 15


class Digits:
    """Keeps the network, and the reader's parts for as long as their code is unchanged."""

    def __init__(self) -> None:
        self._made_from: dict[str, Any] | None = None

    def __call__(
        self, asked: dict[str, Any], workshop: dict[str, Any] | None, limit: Callable[[float], None]
    ) -> dict[str, Any]:
        """In the workshop, `answers` and `failing` are as for Train."""
        answers = [it for it in workshop["answers"] if it["number"] in PARTS] if workshop else []
        bundles.require_for(["trained_mnist_model", *(it["code"] for it in answers)])
        if workshop is None:
            return DigitReader(self._network)(**asked)
        try:
            with Isolation() as isolation, limited(limit, SECONDS_FOR_THE_PARTS):
                if workshop != self._made_from:
                    parts = parts_in(answers, workshop["failing"], isolation)
                    self._by_parts, self._made_from = DigitReader(self._network, *parts), workshop
                return self._by_parts(**asked)
        except KeyboardInterrupt:
            slow = f"Your B.2 or B.5 gave no answer in {SECONDS_FOR_THE_PARTS} seconds."
            return {"error": f"{slow} Look for a loop that never ends."}

    @cached_property
    def _network(self) -> Network:
        return trained_mnist_model().network_
