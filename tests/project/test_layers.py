"""What .importlinter cannot see: an old module is imported under a name that is not its path."""

import ast
from importlib import import_module

import pytest
from paths import ROOT

from qffnn._released.old_names import HOMES

OLD_NAMES = {f"qffnn.{name}" for name in HOMES}


def old_imports(source):
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            names.update([node.module, *(f"{node.module}.{alias.name}" for alias in node.names)])
    return names & OLD_NAMES


def test_each_way_to_import_an_old_module_is_noticed():
    for source in (
        "import qffnn.figures.beyond",
        "from qffnn.figures import figure, beyond",
        "def draw():\n    from qffnn.figures.beyond import anything",
    ):
        assert old_imports(source) == {"qffnn.figures.beyond"}


def test_neither_the_package_nor_a_chapter_imports_an_old_module(code_cells):
    sources = {str(path): path.read_text(encoding="utf-8") for path in ROOT.glob("src/**/*.py")}
    for path in ROOT.glob("book/[0-9][0-9]*.ipynb"):
        sources[path.name] = "\n".join(cell.source for cell in code_cells(path.stem))
    assert not {name: old for name, source in sources.items() if (old := old_imports(source))}


@pytest.mark.parametrize("old", HOMES)
def test_an_old_name_gives_all_that_its_homes_hold(old):
    module, homes = import_module(f"qffnn.{old}"), HOMES[old].split()
    assert not list(ROOT.glob(f"src/qffnn/{old.replace('.', '/')}.py")), "it would hide this file"
    for home in homes:
        names = {name for name in vars(import_module(f"qffnn.{home}")) if name[:2] != "__"}
        assert names <= vars(module).keys()
    assert len(homes) > 1 or module is import_module(f"qffnn.{homes[0]}")
