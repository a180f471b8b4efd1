import pytest

from covey.cli.export import command

from support.results import as_result


@pytest.fixture
def export(tmp_path):
    """Runs `covey export` on a result's data, and returns the file that it wrote."""

    def run(data, ending, **options):
        as_result(data).save(tmp_path / "result.json")
        command(tmp_path / "result.json", out := tmp_path / "new" / f"out{ending}", **options)
        return out

    return run
