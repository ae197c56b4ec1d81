import pytest
from mirror import mirror


@pytest.fixture
def server(here, monkeypatch):
    """The mirror. The waits between tries are recorded, and take no time."""
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with mirror() as server:
        server.waits = []
        monkeypatch.setattr("pof.services.connection.sleep", server.waits.append)
        yield server
