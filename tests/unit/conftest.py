import pytest

from app import server


@pytest.fixture(scope="session")
def client():
    return server.test_client()


@pytest.fixture(scope="session")
def api(client):
    def get(path, status=200, **fields):
        response = (
            client.post(f"/api/{path}", data=fields) if fields else client.get(f"/api/{path}")
        )
        assert response.status_code == status, response.text
        return response.json

    return get
