"""The files that commands write, and how a result is shown."""

from pathlib import Path
from typing import TYPE_CHECKING

from covey.planning.errors import InputError

if TYPE_CHECKING:
    from covey.analysis.result import Result


def _unwritable(out: Path, error: OSError) -> InputError:
    return InputError(f"{out}: cannot write it: {error.strerror}. Give --out another path.")


def check_writable(out: Path, *inputs: Path | None) -> None:
    """Before the work, so that its outcome is never lost."""
    try:
        if any(given and given.is_file() and out.is_file() and out.samefile(given) for given in inputs):
            raise InputError(f"{out}: the output would replace its own input. Give --out another name.")
        out.parent.mkdir(parents=True, exist_ok=True)
        existed = out.exists()
        out.open("a").close()
        if not existed:
            out.unlink()
    except OSError as error:
        raise _unwritable(out, error) from None


def write(out: Path, text: str) -> None:
    try:
        out.write_bytes(text.encode())
    except OSError as error:
        raise _unwritable(out, error) from None


def log_beside(out: Path | None) -> Path | None:
    """Where a mission's event log goes, unless --out is missing, or a device."""
    return out.with_suffix(".log.jsonl") if out and (out.is_file() or not out.exists()) else None


def present(result: "Result", out: Path | None) -> None:
    from covey.agent.process.logs import printable
    from covey.analysis.summary import timetable, totals

    if out:
        result.save(out)
    print("", *map(printable, timetable(result)), "", *map(printable, totals(result)), sep="\n")
    if out:
        print(f"Wrote {out}")
