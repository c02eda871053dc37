"""An exercise in the page, used as a reader would use it."""

from playwright.sync_api import expect

PATIENCE = 300_000  # milliseconds
ENDLESS = "print('in the loop')\nwhile True:\n    pass"


class Exercise:
    def __init__(self, page, number):
        self.box = page.locator(f'[data-exercise="{number}"]')
        self.editor, self.status = self.box.get_by_role("textbox"), self.box.get_by_role("status")

    def button(self, name):
        return self.box.get_by_role("button", name=name)

    def begin(self, code):
        self.editor.fill(code)
        self.button("Check").click()

    def verdict(self):
        expect(self.button("Check")).to_be_enabled(timeout=PATIENCE)
        return self.status.inner_text()

    def check(self, code):
        self.begin(code)
        return self.verdict()

    def stop_endless_loop(self):
        self.begin(ENDLESS)
        expect(self.box.locator("pre")).to_have_text("in the loop", timeout=PATIENCE)
        self.button("Stop").click()
        assert self.verdict() == "Stopped."
