"""A live cell in the page, used as a reader would use it."""

from playwright.sync_api import expect

PATIENCE = 600_000  # milliseconds


class Cell:
    def __init__(self, box):
        self.box = box
        self.status, self.editor = box.get_by_role("status").first, box.get_by_role("textbox")

    def button(self, name):
        return self.box.get_by_role("button", name=name, exact=name == "Run")

    def write(self, code):
        if not self.editor.count():
            self.box.locator(".cell_input pre").click()
        self.editor.fill(code)

    def code(self):
        return "\n".join(self.editor.locator(".cm-line").all_text_contents())

    def replace(self, old, new):
        if not self.editor.count():
            self.button("Edit").click()
        assert old in self.code()
        self.write(self.code().replace(old, new))

    def output(self):
        expect(self.button("Run")).to_be_enabled(timeout=PATIENCE)
        return self.status.text_content()

    def run(self, code=None):
        if code is not None:
            self.write(code)
        self.button("Run").click()
        return self.output()

    def is_stale(self):
        return "Stale" in self.box.inner_text()


def cells_of(page):
    """By number, from 1."""
    return dict(enumerate(map(Cell, page.locator("[data-cell]").all()), 1))
