from pathlib import Path
from typing import Annotated

import typer

from covey.protocol.errors import InputError


def command(
    result: Annotated[Path, typer.Argument(help="A result file, from `plan --out` or `run --out`.")],
    out: Annotated[Path | None, typer.Option(help="The page to write. By default, RESULT with .html.")] = None,
) -> None:
    """Draw a result as one HTML page that works offline."""
    from covey.coordinator.report.document import report_html
    from covey.coordinator.result_file import load_result

    page = report_html(load_result(result), str(result))
    out = out or result.with_suffix(".html")
    try:
        if out.exists() and out.samefile(result):
            raise InputError(f"{out}: the page would replace its own result. Give --out another name.")
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{out}: cannot write it: {error.strerror}. Give --out another path.") from None
    typer.echo(f"Wrote {out}")
