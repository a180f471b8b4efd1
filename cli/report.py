from pathlib import Path
from typing import Annotated

import typer

from covey.cli.output import check_writable, write


def command(
    result: Annotated[Path, typer.Argument(help="A result file, from `plan --out` or `run --out`.")],
    out: Annotated[Path | None, typer.Option(help="The page to write. By default, RESULT with .html.")] = None,
) -> None:
    """Draw a result as one HTML page that works offline."""
    from covey.analysis.report.document import report_html
    from covey.analysis.result_file import load_result

    page = report_html(load_result(result), str(result))
    out = out or result.with_suffix(".html")
    check_writable(out, result)
    write(out, page)
    typer.echo(f"Wrote {out}")
