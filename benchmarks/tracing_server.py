"""The tracing server under 40 simulated people, on 600,000 simulated points; and how soon Chromium paints.

Name `sqlite`, `postgres` or `paint` to run only those. The people share the machine with the server.
"""

import asyncio
import json
import os
import random
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import imagecodecs
import numpy as np
import psutil
from common import Targets
from tracing import CELLS, write_dump
from websockets.asyncio.client import connect

from wirework.tracing import Project, import_project
from wirework.tracing.images.files import reference
from wirework.tracing.images.tissue import PIXEL_NM, tissue

POINTS, PEOPLE, SECONDS = 600_000, 40, 30
SECONDS_A_GESTURE = 2.5
SIDE = 10_000
VIEWS = "synapses", "map", "matrix", "history"
STEPS = 60


def build(folder: Path) -> Path:
    """All sections share one image file: simulated tissue, repeated to 10,000 pixels each way."""
    write_dump(folder / "dump.sql", POINTS)
    import_project(folder / "dump.sql", folder / "worm", pixel_size_nm=PIXEL_NM, thickness_nm=80)
    patch = tissue().images[0]
    image = np.pad(patch, [(0, SIDE - length) for length in patch.shape], "symmetric")
    (file := folder / "section.jpg").write_bytes(imagecodecs.jpeg8_encode(image, level=85))
    with Project(folder / "worm") as project, project.edit("setup") as edit:
        for section in edit.sections():
            edit.update_section(section.id, width=SIDE, height=SIDE, **reference(file, None))
    return folder / "worm"


@contextmanager
def serving(place):
    command = [sys.executable, "-m", "wirework", "trace", "serve", str(place), "--port", "0"]
    quiet = {**os.environ, "PYTHONWARNINGS": "ignore:resource_tracker"}  # which tidies up after the kill
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=quiet) as server:
        try:
            yield server.stdout.readline().split()[1], psutil.Process(server.pid)
        finally:
            server.kill()  # what was acknowledged must be on disk already


class Person:
    """Asks what the page asks while someone traces on, with the synapse list, map, matrix or history open."""

    def __init__(self, number, client, times):
        self.number, self.client, self.times = number, client, times
        self.name, self.rng = f"person{number}", random.Random(number)
        self.expected, self.keys, self.heard = {}, [], set()
        self.run, self.listening = time.time_ns(), asyncio.Event()

    async def ask(self, kind, path, body=None, **query):
        started = time.perf_counter()
        headers = {"Cookie": f"wirework-name={self.name}"}
        method = "POST" if body else "GET"
        answer = await self.client.request(method, path, params=query, json=body, headers=headers)
        self.times[kind].append(1000 * (time.perf_counter() - started))
        answer.raise_for_status()
        return answer

    async def open(self):
        overview = (await self.ask("open", "sections")).json()
        self.identity, self.revision = overview["identity"], overview["revision"]
        self.section = self.rng.randrange(1, len(overview["sections"]) - 100)
        self.tip = (self.section - 1) * CELLS + 7 * self.number + 1
        around = (await self.ask("open", f"points/{self.tip}")).json()
        point = next(point for point in around["points"] if point["id"] == self.tip)
        self.place = {axis: min(max(point[axis], 600), SIDE - 600) for axis in "xy"}
        self.cell = around["contins"][0]["name"]
        await self.ask("open", f"sections/{self.section}/image")

    async def edit(self, **deed):
        self.keys.append(f"{self.name}-{self.run}-{len(self.keys)}")
        body = {"key": self.keys[-1], "author": self.name, "project": self.identity, "do": deed}
        body |= {"based_on": self.revision, "since": self.revision}
        answer = (await self.ask("edit", "edits", body)).json()
        self.hear(answer["changes"])
        return answer["entry"]["point"]

    async def trace(self, until):
        while time.monotonic() < until:
            await asyncio.sleep(self.rng.uniform(0, 2 * SECONDS_A_GESTURE))
            chance = self.rng.random()
            if chance < 0.1:
                other = (self.section - 1) * CELLS + CELLS
                mark = {"kind": "chemical", "pre": self.tip, "post": [other], "section": self.section}
                self.expected[await self.edit(op="add", **mark, **self.place)] = dict(self.place)
            elif chance < 0.2 and self.tip in self.expected:
                self.place["x"] += 3
                await self.edit(op="change", point=self.tip, fields=self.place)
                self.expected[self.tip] = dict(self.place)
            else:
                self.section += 1
                self.tip = await self.edit(op="add", section=self.section, **self.place, after=self.tip)
                self.expected[self.tip] = dict(self.place)
                await self.move_on()

    async def move_on(self):
        await self.ask("proposal", "proposal", section=self.section, to=self.section + 1, **self.place)
        ahead = f"sections/{self.section + 6}"
        await self.ask("section", ahead)
        layout = (await self.ask("tile", f"{ahead}/image")).json()
        column, row = (int(self.place[axis] / layout["tile_size"] - 0.5) for axis in "xy")
        corners = [(0, column + across, row + down) for across in (0, 1) for down in (0, 1)]
        for tile in (layout["levels"] - 1, 0, 0), *corners:
            await self.ask("tile", f"{ahead}/tiles/{layout['version']}/{'/'.join(map(str, tile))}")

    async def watch(self):
        """At the pace of web/panels/following.js."""
        view = VIEWS[self.number % len(VIEWS)]
        await asyncio.sleep(self.rng.uniform(0, 10))
        while True:
            await self.ask(view, view, **({"cell": self.cell} if view == "map" else {}))
            rest = max(0.5 + 0.1 * PEOPLE, (10 + 5 * PEOPLE) * self.times[view][-1] / 1000)
            await asyncio.sleep(min(rest, 30))

    def hear(self, changes):
        self.revision = max(self.revision, changes["revision"])
        self.heard |= {entry["key"] for entry in changes["entries"]}

    async def listen(self, url):
        async with connect(
            url, additional_headers={"Cookie": f"wirework-name={self.name}"}, proxy=None
        ) as line:
            self.listening.set()
            async for text in line:
                if changes := json.loads(text).get("changes"):
                    self.hear(changes)


def cpu_seconds(server: psutil.Process) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in (server, *server.children()))


async def crowd(url: str, server: psutil.Process):
    times = defaultdict(list)
    async with httpx.AsyncClient(trust_env=False, timeout=120) as client:
        me = (await client.get(f"{url}api/me", headers={"Cookie": "wirework-name=setup"})).json()
    base = f"{url}api/projects/{me['projects'][0]}/"
    clients = [
        httpx.AsyncClient(base_url=base, trust_env=False, timeout=120, verify=False) for _ in range(PEOPLE)
    ]
    people = [Person(number, client, times) for number, client in enumerate(clients)]
    helpers = []
    for person in people:
        await person.open()
        helpers.append(asyncio.create_task(person.listen(f"ws{base.removeprefix('http')}live")))
        await person.listening.wait()
    # The first of each reads every synapse, or loads a library. They are timed apart.
    await people[0].ask("first", "matrix")
    await people[0].ask("open", "proposal", section=1, to=2, **people[0].place)
    first = times.pop("first")[0]
    times.clear()
    helpers += [asyncio.create_task(person.watch()) for person in people]
    started, cpu = time.monotonic(), cpu_seconds(server)
    await asyncio.gather(*(person.trace(started + SECONDS) for person in people))
    busy = (cpu_seconds(server) - cpu) / (time.monotonic() - started)
    await asyncio.sleep(2)
    for helper in helpers:
        helper.cancel()
        with suppress(asyncio.CancelledError):
            await helper
    for client in clients:
        await client.aclose()
    return people, times, first, busy


def measure_crowd(targets: Targets, system: str, place) -> None:
    with Project(place) as project:
        before = project.revision
    with serving(place) as (url, server):
        people, times, first, busy = asyncio.run(crowd(url, server))
        memory = sum(process.memory_info().rss for process in (server, *server.children())) / 1e9
    for kind, taken in sorted(times.items()):
        figures = f"{np.median(taken):.0f}, {np.percentile(taken, 95):.0f} ms"
        targets.note(f"{system}: {len(taken):,} requests for {kind}: median, 95%", figures)
    every = [each for taken in times.values() for each in taken]
    figure = f"{system}: 95% of all {len(every):,} requests, ms"
    targets.check(figure, np.percentile(every, 95), most=100, form=".0f")
    targets.note(f"{system}: the first matrix after a start", f"{first / 1000:.1f} s")
    targets.note(f"{system}: the server's share of a core, and memory", f"{busy:.0%}, {memory:.2f} GB")

    expected = {point: place for person in people for point, place in person.expected.items()}
    keys = {key for person in people for key in person.keys}
    with Project(place) as project:
        found = {point.id: {"x": point.x, "y": point.y} for point in project.points(ids=expected)}
        wrong = abs(project.revision - before - len(keys)) + sum(
            found.get(p) != expected[p] for p in expected
        )
    targets.check(f"{system}: of {len(keys)} edits, lost or doubled after a kill", wrong, most=0)
    targets.check(
        f"{system}: edits that a page never heard of", sum(len(keys - p.heard) for p in people), most=0
    )


# From the key to just after the first frame in which all three panes are complete.
_TIME_A_STEP = """() => { window.taken = new Promise((resolve) => addEventListener("keydown", (event) => {
  const middle = document.querySelector(".pane.middle"), from = middle.dataset.section;
  const look = () => requestAnimationFrame(() => setTimeout(() =>
    middle.dataset.section === from || document.querySelector(".pane[aria-busy=true]")
      ? look() : resolve(performance.now() - event.timeStamp)));
  look();
}, {once: true})); }"""


def measure_paint(targets: Targets, place: Path) -> None:
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    with serving(place) as (url, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.set_default_timeout(120_000)
        page.context.add_cookies([{"name": "wirework-name", "value": "ann", "url": url}])
        page.goto(f"{url}#section=100&x=5000&y=5000&zoom=0.4&turn=3")
        page.wait_for_selector("#app[aria-busy=false] .pane.middle[aria-busy=false]")
        page.wait_for_timeout(3000)
        times = []
        for _ in range(STEPS):
            page.evaluate(_TIME_A_STEP)
            page.keyboard.press("ArrowRight")
            times.append(page.evaluate("window.taken"))
            page.wait_for_timeout(400)
    figure = f"Key to three painted sections, 95% of {STEPS}, ms (median {np.median(times):.0f})"
    targets.check(figure, np.percentile(times, 95), most=50, form=".0f")


def measure(targets: Targets, place: Path, chosen: list[str]) -> None:
    if "paint" in chosen:
        measure_paint(targets, place)
    if "sqlite" in chosen:
        measure_crowd(targets, "SQLite", place)
    if "postgres" in chosen:
        servers = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "support" / "servers.py"))
        if not servers["program"]("initdb"):
            sys.exit("Install the PostgreSQL server to measure it too.")
        with servers["postgres"](durable=True) as new_database:
            with Project(place) as project:
                project.backup(url := new_database())
            measure_crowd(targets, "PostgreSQL", url)


if __name__ == "__main__":
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WIREWORK_TILES"] = str(Path(folder, "tiles"))
        measure(targets, build(Path(folder)), sys.argv[1:] or ["paint", "sqlite", "postgres"])
    targets.finish()
