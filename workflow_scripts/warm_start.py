"""Start a local run's scripts as forks of one process that has already imported their libraries.

Importing takes most jobs longer than their work. Each job still is a process of its own, with its
own memory and exit code. The run reaches the warm process through a pair of sockets that has no
address, so nobody else can. When the run's end of it closes, however that happens, the warm process
ends its jobs and itself.
"""

import ast
import atexit
import contextlib
import gc
import importlib
import multiprocessing
import os
import runpy
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "GOTO_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
_TEMPORARY_FOLDERS = "TMPDIR", "TMP", "TEMPDIR", "TEMP"
_SECONDS_TO_END = 10


def is_wanted() -> bool:
    """Only on Linux is a fork safe once the numerical libraries are loaded."""
    return sys.platform == "linux" and os.getenv("CHRONNECT_WARM_START") != "0"


class WarmProcess:
    """The run's side. The process starts with the first job, and several threads may use it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._control: socket.socket | None = None
        self._late_imports: dict[str, list[str]] = {}

    def run(self, script: str, rule: str, temporary: str | None) -> int | None:
        """A script's exit code; or None if it was not started, and needs a Python of its own."""
        asked, (ours, theirs) = time.monotonic(), socket.socketpair()
        with Connection(ours.detach()) as job:
            try:
                with theirs, self._lock:
                    self._control = self._control or _start(_environment(temporary))
                    socket.send_fds(self._control, [b"."], [theirs.fileno()])
                late = self._late_imports.get(rule, [])
                job.send((script, late, os.getcwd(), _environment(temporary), asked))
            except OSError:
                return None
            try:
                while isinstance(reply := job.recv(), list):
                    self._late_imports[rule] = reply
            except (EOFError, OSError):  # The warm process was killed.
                return -signal.SIGKILL
            return reply


def _environment(temporary: str | None) -> dict[str, str]:
    """As Snakemake sets it for a job of one thread."""
    folders = dict.fromkeys(_TEMPORARY_FOLDERS, temporary) if temporary else {}
    return os.environ | dict.fromkeys(_THREAD_LIMITS, "1") | folders


def _start(environment: Mapping[str, str]) -> socket.socket:
    ours, theirs = socket.socketpair()
    with theirs:
        command = [sys.executable, __file__, str(theirs.fileno())]
        process = subprocess.Popen(command, env=environment, pass_fds=[theirs.fileno()])

    @atexit.register
    def end() -> None:
        ours.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_END)
        process.kill()

    return ours


def _serve(control: socket.socket) -> None:
    """Fork a job for each socket that arrives, and answer on that socket with its exit code."""
    interruptions: list[float] = []  # Ctrl-C also ends the jobs that still wait for their imports.
    signal.signal(signal.SIGINT, lambda *_: interruptions.append(time.monotonic()))
    jobs: dict[int, tuple[BaseProcess, Connection]] = {}
    try:
        while True:
            ready = wait([control, *jobs])
            for sentinel in jobs.keys() & ready:
                process, job = jobs.pop(sentinel)
                process.join()
                with job:
                    job.send(process.exitcode)
            if control in ready:
                if not (descriptors := socket.recv_fds(control, 1, 1)[1]):
                    return
                process = _fork(job := Connection(descriptors[0]), control, interruptions)
                jobs[process.sentinel] = process, job
    finally:
        for process, _ in jobs.values():
            process.kill()


def _fork(job: Connection, control: socket.socket, interruptions: Sequence[float]) -> BaseProcess:
    script, late_imports, folder, environment, asked = job.recv()

    def work() -> None:
        control.close()
        _become_the_job(script, folder, environment)
        if max(interruptions, default=asked) > asked:
            sys.exit(128 + signal.SIGINT)
        before = set(sys.modules)
        runpy.run_path(script, run_name="__main__")
        # Some imports wait for their first use. The rule's next job will find them made.
        job.send([name for name in sys.modules if name not in before])

    _import_ahead([*_imports_of(Path(folder, script)), *late_imports])
    process = multiprocessing.get_context("fork").Process(target=work, name="of a job")
    process.start()
    return process


def _imports_of(script: Path) -> list[str]:
    with contextlib.suppress(OSError, SyntaxError):  # The job itself will say so.
        statements = ast.parse(script.read_bytes()).body
        return [own.module for own in statements if isinstance(own, ast.ImportFrom) and own.module]
    return []


def _import_ahead(modules: Sequence[str]) -> None:
    gc.disable()
    for name in modules:
        with contextlib.suppress(Exception):  # The job that needs it will meet the error itself.
            importlib.import_module(name)
    gc.freeze()  # A collection would touch, and so copy, every page that a job shares.
    gc.enable()


def _become_the_job(script: str, folder: str, environment: Mapping[str, str]) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None  # It is looked up anew.
    sys.argv = [script]


if __name__ == "__main__":
    with contextlib.suppress(EOFError, ConnectionError):  # The run was killed in mid-sentence.
        _serve(socket.socket(fileno=int(sys.argv[1])))
