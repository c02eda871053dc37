"""The Firefox and the WebKit that a system has. Playwright needs builds of its own making."""

import os
import signal
import subprocess
from contextlib import contextmanager

from marionette_driver import errors
from marionette_driver.marionette import Marionette
from selenium import webdriver
from selenium.common import exceptions
from selenium.webdriver.common.by import By
from selenium.webdriver.common.proxy import Proxy, ProxyType
from selenium.webdriver.common.utils import free_port, is_connectable
from selenium.webdriver.remote.client_config import ClientConfig
from selenium.webdriver.support.wait import WebDriverWait

PREFERENCES = {
    "network.dns.disabled": True,
    "security.fileuri.strict_origin_policy": True,  # as a reader has it
    "fission.autostart": False,  # a process for each page costs more than the page
    "dom.ipc.processPrelaunch.enabled": False,
}
PATIENCE = 300  # seconds
SETTLED = """return (async () => {
    const frame = () => new Promise(requestAnimationFrame);
    await window.MathJax?.startup.promise;
    await frame().then(frame).then(() => document.fonts.ready).then(frame).then(frame);
})()"""


class Reader:
    """Through a WebDriver. Selenium and Marionette differ only in a few names."""

    def __init__(self, driver, site, process):
        self.driver, self.site, self.process = driver, site, process

    def visit(self, name, query=""):
        self.go((self.site / f"{name}.html").as_uri() + query)

    def until(self, condition):
        wait = WebDriverWait(self.driver, PATIENCE, 0.3, self.passing)
        return wait.until(lambda _: condition())

    def find(self, selector):
        return self.until(lambda: self.driver.find_element(By.CSS_SELECTOR, selector))

    def reach(self, element):
        """Formulas move what is below them, and the header hides what is at the top."""
        self.run(SETTLED)
        self.run("arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})", element)
        return element

    def press(self, box, name):
        path = f".//button[normalize-space() = '{name}' and not(@aria-disabled = 'true')]"
        self.reach(self.until(lambda: self.find(box).find_element(By.XPATH, path))).click()

    def write(self, box, code):
        editor = self.reach(self.find(f"{box} [role=textbox]"))
        editor.click()
        self.run("document.execCommand('selectAll')")
        self.type(code)

    def reads(self, selector, words):
        """Wait for these words, and fail at once if Python has failed instead."""

        def has_words():
            text = self.find(selector).get_property("textContent")
            assert not any(bad in text for bad in ("did not start", "crashed", "Error")), text
            return words in text and text

        return self.until(has_words)


class Firefox(Reader):
    passing = errors.NoSuchElementException, errors.StaleElementException

    def go(self, address):
        self.driver.navigate(address)

    def back(self):
        self.driver.go_back()

    def run(self, script, *arguments):
        return self.driver.execute_script(script, arguments, sandbox=None)

    def type(self, text):
        self.driver.actions.sequence("key", "keyboard").send_keys(text).perform()


class WebKit(Reader):
    passing = exceptions.NoSuchElementException, exceptions.StaleElementReferenceException

    def go(self, address):
        self.driver.get(address)

    def back(self):
        self.driver.back()

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def type(self, text):
        self.run("document.execCommand('insertText', false, arguments[0])", text)


@contextmanager
def firefox(executable, site, folder):
    driver = Marionette(
        app="fxdesktop",
        bin=executable,
        port=0,
        headless=True,
        prefs=PREFERENCES,
        workspace=str(folder),
        gecko_log=str(folder),
        startup_timeout=PATIENCE,
    )
    profile = driver.instance.profile
    try:
        driver.start_session()
        driver.timeout.script = PATIENCE
        driver.set_window_rect(width=1280, height=900)
        yield Firefox(driver, site, os.getpid())
    finally:
        driver.cleanup()
        profile.restore = False  # or it tries to tidy up once more while Python exits


@contextmanager
def webkit(executable, site, folder):
    port, options = free_port(), webdriver.WebKitGTKOptions()
    command = ["xvfb-run", "-a", "-s", "-screen 0 1280x1000x24", executable, f"--port={port}"]
    homes = {f"XDG_{it}_HOME": str(folder) for it in ("CACHE", "CONFIG", "DATA")}
    environment = os.environ | homes | {"WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
    with subprocess.Popen(command, env=environment, start_new_session=True) as server:
        try:
            WebDriverWait(port, PATIENCE).until(is_connectable)
            address = f"http://127.0.0.1:{port}"
            direct = ClientConfig(address, proxy=Proxy({"proxyType": ProxyType.DIRECT}))
            with webdriver.Remote(address, options=options, client_config=direct) as driver:
                driver.set_script_timeout(PATIENCE)
                driver.set_window_size(1280, 900)
                yield WebKit(driver, site, server.pid)
        finally:
            os.killpg(server.pid, signal.SIGTERM)
