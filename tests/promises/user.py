"""covey as a user meets it: the command, in a process of its own."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

PATIENCE = 120  # seconds

# `python -m covey` for each list of words, in one interpreter: starting it is most of what a short command costs.
_IN_TURN = """
import contextlib, io, json, runpy, sys
answers, text = [], io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
for words in json.load(sys.stdin):
    sys.argv, status, start = ["covey", *words], 0, text.buffer.tell()
    with contextlib.redirect_stdout(text), contextlib.redirect_stderr(text):
        try:
            runpy.run_module("covey", run_name="__main__")
        except SystemExit as stop:
            status = stop.code or 0
    answers.append((status, text.buffer.getvalue()[start:].decode()))
json.dump(answers, sys.stdout)
"""


def environment(**variables):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("COVEY_")}
    return inherited | {"PYTHONUTF8": "1", "TERM": "dumb", "TERMINAL_WIDTH": "400", "COLUMNS": "400"} | variables


def python(*words, cwd, stdin=None, **variables):
    """What it prints. It must succeed."""
    command, env = [sys.executable, *map(str, words)], environment(**variables)
    done = subprocess.run(
        command, cwd=cwd, env=env, input=stdin, capture_output=True, encoding="utf-8", timeout=PATIENCE
    )
    assert done.returncode == 0, f"{words} gave {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def covey(*words, cwd, **variables):
    return python("-m", "covey", *words, cwd=cwd, **variables)


def covey_each(commands, cwd):
    """The exit status and the output of each command."""
    return json.loads(python("-c", _IN_TURN, cwd=cwd, stdin=json.dumps(commands)))


@contextmanager
def started(*words, cwd):
    """Whatever it starts in turn ends with it."""
    command = [sys.executable, "-m", "covey", *map(str, words)]
    with subprocess.Popen(command, cwd=cwd, env=environment(), start_new_session=True) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def flags_in(help_text):
    """Each flag and argument of a `--help`: whether it takes a value, its choices and its variable."""
    flags = {}
    for name, rest in re.findall(r"^[│|][ *]{1,6}([-\w\[\].]+) (.*)$", help_text, re.MULTILINE):
        value = re.match(r"\s*(<[\w |]+>|\[\w+(?:\|\w+)+\]|[A-Z][A-Z:]*(?= {2}| RANGE| \[))", rest)
        variable = re.search(r"env var: (\w+)", rest)
        flags[name] = {
            "takes_value": bool(value) and value[1] != "<bool>",
            "choices": re.findall(r"\w+", value[1]) if value and "|" in value[1] else [],
            "variable": variable and variable[1],
        }
    return flags


def variables_in(help_text):
    return set(re.findall(r"COVEY_\w+", help_text))
