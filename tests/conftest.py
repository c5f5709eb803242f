import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.browser import chromium, report

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

SLOW_FOLDERS = ("workflow", "real", "report", "rivals", "studies")


def pytest_collection_modifyitems(items):
    """Start the slow files first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: item.path.parent.name not in SLOW_FOLDERS)


@pytest.fixture(scope="session")
def data():
    """The folder of real studies, which is not part of the project."""
    folder = os.environ.get("PROBEWISE_TEST_DATA")
    if not (folder and Path(folder, "latin-square").is_dir()):
        pytest.skip("no real studies: set PROBEWISE_TEST_DATA (docs/validation-data.md)")
    return Path(folder).resolve()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, study):
    """The report of the test file's `study`."""
    with report(browser, study) as page:
        yield page
