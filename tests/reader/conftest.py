import pytest

from symq.read.document import verify_document


@pytest.fixture
def verify(tmp_path):
    """Verify a document that is given as text, and return its results."""

    def run(text, name="paper.tex", **options):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return verify_document(path, timeout=60, **options).results

    return run
