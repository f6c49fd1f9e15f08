"""The real command serves copies of the example project to a real Chromium."""

import math
import shutil
import subprocess
import time
from contextlib import ExitStack, closing
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from wirework.tracing import Project
from wirework.tracing.images.affines import affine
from wirework.tracing.images.example import example_profiles, make_example

PATIENCE = 60
COPIES = 10


class Server:
    def __init__(self, python, *arguments):
        self._python, self._arguments, self.port = python, arguments, 0
        self.start()

    def start(self):
        command = [*self._python, "wirework", "trace", "serve", *self._arguments, "--port", self.port]
        self._process = subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True)
        self.url = self._process.stdout.readline().split()[1]
        self.port = urlsplit(self.url).port

    def close(self):
        self._process.kill()
        self._process.communicate()


class Tracer:
    """A person at a browser of their own."""

    def __init__(self, page, project):
        self.page, self.project = page, project
        self._sections = {section.number: section for section in project.sections()}

    def ready(self):
        expect(self.page.locator("#app")).to_have_attribute("aria-busy", "false")
        return self.at(self.section)

    @property
    def section(self):
        return int(self.page.locator("#stepper b").inner_text())

    def at(self, section):
        """Wait until this section is in the middle, and every pane is drawn."""
        expect(self.page.locator(".pane.middle")).to_have_attribute("data-section", str(section))
        expect(self.page.locator(".pane[aria-busy=true]:visible")).to_have_count(0)
        return self

    def go(self, section):
        self.page.get_by_role("slider", name="Section").fill(str(section - 1))
        self.page.get_by_role("slider", name="Section").blur()
        return self.at(section)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    @property
    def camera(self):
        return self.page.evaluate("import('/web/state.js').then(({state}) => state.camera)")

    @property
    def address(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).fragment))

    def where(self, section, x, y):
        """On the screen, by the documented meaning of an alignment."""
        a, b, c, d, e, f = affine(self._sections[section])
        camera, box = (
            self.camera,
            self.page.locator(f".pane[data-section='{section}']:visible").bounding_box(),
        )
        offset = complex(a * x + b * y + c - camera["x"], d * x + e * y + f - camera["y"])
        offset *= camera["zoom"] * math.e ** (1j * math.radians(camera["degrees"]))
        assert abs(offset.real) < box["width"] / 2
        assert abs(offset.imag) < box["height"] / 2
        return box["x"] + box["width"] / 2 + offset.real, box["y"] + box["height"] / 2 + offset.imag

    def spot(self, cell, section):
        return self.where(section, *example_profiles()[cell][section])

    def click(self, cell, section, holding=None):
        if holding:
            self.page.keyboard.down(holding)
        self.page.mouse.click(*self.spot(cell, section))
        if holding:
            self.page.keyboard.up(holding)

    def drag(self, start, across, down):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(start[0] + across, start[1] + down, steps=2)
        self.page.mouse.up()

    def name(self, name):
        self.press("n")
        self.page.keyboard.insert_text(name)
        self.press("Enter")

    def sees(self, text, within="#app"):
        expect(self.page.locator(within)).to_contain_text(text)

    def saved(self):
        expect(self.page.locator("#saving")).to_have_text("Saved")

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self.page.get_by_role("tabpanel", name=name)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(30)

    def points(self, cell):
        return self.project.points(contins=[contin.id for contin in self.project.contins(cell=cell)])


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    make_example(folder := tmp_path_factory.mktemp("original") / "example").close()
    return folder


@pytest.fixture(scope="module")
def browser(chromium):
    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        options = [
            "--enable-unsafe-swiftshader",
            "--disable-gpu-compositing",
            "--disable-accelerated-2d-canvas",
        ]
        yield playwright.chromium.launch(executable_path=chromium, args=options)


@pytest.fixture(scope="module")
def shared_server(python, original, tmp_path_factory):
    folder = tmp_path_factory.mktemp("projects")
    copies = [shutil.copytree(original, folder / f"copy{number}") for number in range(COPIES)]
    with closing(Server(python, *copies)) as server:
        yield server, copies


@pytest.fixture
def own_server(python, original, tmp_path):
    """Start one with these options, and give it with its project's folder."""
    with ExitStack() as stack:
        folder = shutil.copytree(original, tmp_path / "own")
        yield lambda *options: (stack.enter_context(closing(Server(python, folder, *options))), folder)


@pytest.fixture
def visit(browser):
    """Sign in from a new browser. The test fails if its page throws, or breaks its own security policy."""
    faults = []

    def visit(server, folder, name="ann", password=None, fragment=""):
        context = stack.enter_context(browser.new_context(viewport={"width": 1400, "height": 860}))
        context.set_default_timeout(PATIENCE * 1000)
        context.on("weberror", lambda error: faults.append(error.error.stack))
        context.on("console", lambda line: "Content Security" in line.text and faults.append(line.text))
        page = context.new_page()
        page.goto(f"{server.url}?project={folder.name}{fragment}")
        page.get_by_label("Your name").fill(name)
        if password:
            page.get_by_label("Password").fill(password)
        page.keyboard.press("Enter")
        return Tracer(page, stack.enter_context(Project(folder))).ready()

    with ExitStack() as stack:
        yield visit
    assert faults == []


@pytest.fixture
def join(visit, shared_server):
    """Bring a person to this test's own copy of the example."""
    server, copies = shared_server
    folder = copies.pop()
    return lambda name, **options: visit(server, folder, name, **options)


@pytest.fixture
def ann(join):
    return join("ann")
