"""The book's asserts, which state claims. A broken one is reported, and the run goes on."""

import ast
from collections.abc import Callable, Mapping
from typing import Any

from qffnn._reader.outputs import Outputs

_REPORT = "__claim__"


def reporting(
    code: Mapping[str, Any], namespace: dict[str, Any], outputs: Outputs | None
) -> Callable[[ast.Module], ast.Module]:
    """What rewrites a step so. An assert that the reader wrote or changed still raises."""
    claims, told = _claims_in(code["book"]), set()

    def report(claim: str) -> None:
        if outputs is not None and claim not in told:
            told.add(claim)
            outputs.warn(f"This claim no longer holds: {claim}.")

    class Rewriter(ast.NodeTransformer):
        def visit_Assert(self, node: ast.Assert) -> ast.stmt:
            if (claim := claims.get(ast.dump(node))) is None:
                return node
            (tried,) = ast.parse(f"try: pass\nexcept Exception: {_REPORT}({claim!r})").body
            for part in ast.walk(tried):
                ast.copy_location(part, node)
            tried.body = [node]  # type: ignore[attr-defined]
            return tried

    namespace[_REPORT] = report
    return Rewriter().visit if claims else lambda module: module


def _claims_in(book: str) -> dict[str, str]:
    """Each assert's comment states its claim."""
    claims, lines = {}, book.split("\n")
    for node in ast.walk(ast.parse(book)) if "assert" in book else ():
        if isinstance(node, ast.Assert):
            comment = lines[(node.end_lineno or node.lineno) - 1].partition("  # ")[2]
            claims[ast.dump(node)] = comment or ast.unparse(node.test)
    return claims
