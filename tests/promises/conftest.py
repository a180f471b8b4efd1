import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path for path in (Path(__file__).parent / "releases").iterdir() if path.is_dir())


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    """A copy of what one release stored."""
    folder = shutil.copytree(request.param, tmp_path / "release")
    for key in (folder / "throwaway-keys" / "private").iterdir():
        key.chmod(0o600)  # git does not keep this
    return folder
