from contextlib import ExitStack
from itertools import count

import pytest
from fastapi.testclient import TestClient

from wirework.tracing import create_project
from wirework.tracing.server.app import create_app
from wirework.tracing.server.guard import Access


@pytest.fixture
def client_of():
    """A client that calls the application directly, so no address in these tests is ever contacted."""
    with ExitStack() as stack:

        def client_of(*projects, access=None, url="http://localhost:8000"):
            return stack.enter_context(TestClient(create_app(projects, access or Access("127.0.0.1")), url))

        yield client_of


@pytest.fixture
def small(tmp_path):
    with create_project(tmp_path / "small") as project:
        with project.edit("setup") as edit:
            edit.add_point(edit.add_section(1), 5, 5)
        yield project


class Page:
    """Speaks to the server as the page does."""

    def __init__(self, client, name):
        self.client, self.name, self._keys = client, name, count()
        self.headers = {"Cookie": f"wirework-name={name}"}
        self.base = f"/api/projects/{client.get('/api/me', headers=self.headers).json()['projects'][0]}"
        overview = self.get("sections")
        self.identity, self.revision = overview["identity"], overview["revision"]

    def get(self, path, **query):
        answer = self.client.get(f"{self.base}/{path}", params=query, headers=self.headers)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def send(self, status=200, key=None, **do):
        body = {"key": key or f"key{next(self._keys)}", "author": self.name, "project": self.identity}
        body |= {"based_on": self.revision, "since": self.revision, "do": do}
        answer = self.client.post(f"{self.base}/edits", json=body, headers=self.headers)
        assert answer.status_code == status, answer.text
        return answer.json()


@pytest.fixture(scope="session")
def page_of():
    return Page
