import pytest

from estimation.language.reader import expand, parse


@pytest.fixture
def write(tmp_path):
    def write(text, name="test.mod"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return write


@pytest.fixture
def read(write):
    return lambda text, **defines: parse(expand(write(text), defines))
