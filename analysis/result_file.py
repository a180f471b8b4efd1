"""Read a result file."""

import json
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from covey.analysis.result import Result
from covey.planning.errors import InputError

FORMAT = 1
MAX_BYTES = 1 << 30
SHOWN_ERRORS = 5
HOW_TO_MAKE_ONE = "`covey plan SCENARIO --out result.json` or `covey run SCENARIO --out result.json` writes one"


def load_result(path: str | Path) -> Result:
    """Raises InputError unless the file is a result. Whether the result is right is for the check to say."""
    document = _parse(_text_of(Path(path)), path)
    if not isinstance(document, dict) or "kind" not in document:
        is_scenario = isinstance(document, dict) and "agents" in document and "scenario" not in document
        what = "a scenario, not a result" if is_scenario else "not a result: it has no `kind`"
        raise InputError(f"{path}: this is {what}. {HOW_TO_MAKE_ONE}.")
    version = document.get("format", FORMAT)
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(f"{path}: it has format {version}, and this covey reads format {FORMAT}. Upgrade covey.")
    try:
        return Result.model_validate(document)
    except ValidationError as error:
        raise InputError(f"{path}: this result is damaged:\n{_listed(error)}\n{HOW_TO_MAKE_ONE}.") from None


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > MAX_BYTES else file.read(MAX_BYTES + 1)
            if max(len(content), path.stat().st_size) > MAX_BYTES:
                raise InputError(f"{path}: a result may have at most {MAX_BYTES >> 20} MiB. Fly a shorter mission.")
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}. Give the path of a result file.") from None
    encoding = json.detect_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not {encoding.upper()} text. Save it as UTF-8.") from None


def _parse(text: str, path: str | Path) -> Any:
    if not text.strip():
        raise InputError(f"{path}: the file is empty, and a result is needed. {HOW_TO_MAKE_ONE}.")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if Path(path).suffix.lower() in (".yaml", ".yml"):
            raise InputError(f"{path}: this looks like a scenario, not a result. {HOW_TO_MAKE_ONE}.") from None
        where = f"{path}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not JSON ({error.msg}), so not a whole result. {HOW_TO_MAKE_ONE}.") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not a result: its nesting or a number is too large. {HOW_TO_MAKE_ONE}.") from None


def _listed(error: ValidationError) -> str:
    problems = error.errors(include_url=False, include_input=False)
    lines = [f"  {'.'.join(map(str, problem['loc']))}: {problem['msg']}" for problem in problems[:SHOWN_ERRORS]]
    more = len(problems) - len(lines)
    return "\n".join([*lines, f"  and {more} more"] if more else lines)
