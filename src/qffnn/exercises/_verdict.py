"""What a check found, as a value. Its text is for people, and no code reads that back."""

import textwrap
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

# An empty mark is for no attempt. The last three are given around a check, and not by it.
Mark = Literal["correct", "wrong", "", "error", "timeout", "flagged"]


class Row(NamedTuple):
    label: str
    text: str
    is_prose: bool = False


@dataclass(frozen=True)
class Verdict:
    """`rows` show the input that went wrong. A `remark` is on a right answer, `notes` on any."""

    exercise: str
    mark: Mark
    headline: str
    rows: tuple[Row, ...] = ()
    hint: str = ""
    remark: str = ""
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        """What `check` prints. `book/_live/exercises/verdict.js` lays it out as HTML."""
        hint = [Row("hint", textwrap.fill(self.hint, 66))] if self.hint else []
        rows = [f"  {it.label + ':':11}{it.text}" for it in [*self.rows, *hint]]
        lines = [row.replace("\n", "\n" + 13 * " ") for row in rows]
        if self.remark:
            lines.append(textwrap.indent(textwrap.fill(self.remark), "  "))
        notes = [f"  {note}" for note in self.notes]
        return "\n".join([f"Exercise {self.exercise}: {self.headline}", *lines, *notes])

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"rows": [row._asdict() for row in self.rows]}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Verdict":
        listed: Any = {
            "rows": tuple(Row(**it) for it in fields["rows"]),
            "notes": tuple(fields["notes"]),
        }
        return cls(**fields | listed)
