"""The bundled scenarios. The first line of each is a comment that says what it shows."""

from pathlib import Path


def bundled_files() -> dict[str, Path]:
    """The scenarios and their files of tasks, by file name."""
    return {path.name: path for path in sorted(Path(__file__).parent.iterdir()) if path.suffix in (".yaml", ".csv")}


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in bundled_files().values() if path.suffix == ".yaml"}
