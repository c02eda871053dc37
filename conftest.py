"""How the package is collected, and a check on the outputs that nbval would throw away."""

import re
from importlib import import_module
from pathlib import Path

import pytest

SOURCE = Path(__file__).with_name("src")
WITH_AN_EXPLORER = r"(0[1-9]|1[0-4])b?-.*\.ipynb"
WIDGET = "application/vnd.jupyter.widget-view+json"


class HasAnExplorer(pytest.Item):
    """Runs after the chapter's last cell, and looks through the outputs of all."""

    def __init__(self, *, cells, **options):
        super().__init__(**options)
        self.cells = cells

    def runtest(self):
        if any(cell.test_outputs is None for cell in self.cells):
            pytest.skip("not every cell of the chapter was run")
        outputs = [each.get("data", {}) for cell in self.cells for each in cell.test_outputs]
        drawn = [each for each in outputs if WIDGET in each or "text/html" in each]
        if not any(
            each.get("text/plain", "").startswith(("<Explorer of", "<Bench", "<DigitPad"))
            for each in drawn
        ):
            pytest.fail(f"no cell of {self.path.name} shows an explorer", pytrace=False)

    def reportinfo(self):
        return self.path, 0, self.name


def pytest_collect_file(file_path):
    """pytest would load a package in a way of its own, which the run cache takes for a patch."""
    if file_path.name == "__init__.py" and file_path.is_relative_to(SOURCE):
        import_module(".".join(file_path.parent.relative_to(SOURCE).parts))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if report.passed and re.fullmatch(WITH_AN_EXPLORER, collector.path.name):
        name, cells = "test_chapter_has_an_explorer", list(report.result)
        report.result.append(HasAnExplorer.from_parent(collector, name=name, cells=cells))
    return report
