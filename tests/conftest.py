"""No test may read the user's cache or reach CelesTrak, even by mistake."""

import socket
import uuid

import pytest


@pytest.fixture(scope="session")
def closed_port():
    """A loopback port that we hold and do not listen on, so that it refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture(scope="session")
def _caches(tmp_path_factory):
    return tmp_path_factory.mktemp("caches")


@pytest.fixture(autouse=True)
def _isolated(monkeypatch, _caches, closed_port):
    monkeypatch.setenv("AOSL_CACHE_DIR", str(_caches / uuid.uuid4().hex))
    monkeypatch.setenv("AOSL_CELESTRAK_URL", f"http://127.0.0.1:{closed_port}")
