"""Runs one solve of the compiled module: its callback, its line of progress, and Ctrl-C.

The library looks for signals amid its long steps, but not amid the projection onto one set, such as
an eigendecomposition. So a large problem with sets runs on a thread of its own while the caller's
thread waits, where Python can interrupt it at once.
"""

import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from numpy import True_, ndarray

from feasor import _core
from feasor._errors import refusal
from feasor._result import Progress, Result, Status

Arguments: TypeAlias = dict[str, Any]
Solver: TypeAlias = Callable[[Arguments], Any]
AnyResult = TypeVar("AnyResult", bound=Result)

# Below this many entries an iteration is brief, and starting a thread would show in the time.
LARGE_PROBLEM = 5000
# How long Ctrl-C waits for that thread. After that it finishes its iteration unobserved.
SECONDS_TO_STOP = 0.5
SECONDS_BETWEEN_LOOKS = 0.01
# With one of these the solve stays on the caller's thread, where the user's code expects to run.
USER_FUNCTIONS = (
    "callback",
    "function",
    "jacobian",
    "smooth",
    "metric",
    "epsilon",
    "preconditioner",
)
# The arguments whose size tells that of the sets.
DATA = ("point", "start", "constraints")
STATUSES = dict(Status.__members__)


class _Line:
    """One line on standard error, rewritten in place. Terminals and notebooks both show it so."""

    def __init__(self) -> None:
        self.width = 0

    def show(self, state: Progress) -> None:
        """Replaces the line."""
        text = (
            f"{state.seconds:.1f} s  {state.stage}  iteration {state.iteration}"
            f"  objective {state.objective:.6g}"
        )
        print("\r" + text.ljust(self.width), end="", file=sys.stderr, flush=True)
        self.width = len(text)

    def erase(self) -> None:
        """Leaves no trace."""
        if self.width > 0:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)


def _entries(value: Any) -> int:
    if type(value) is ndarray:
        return value.size
    # A sparse matrix is slow to tell its size, and its array of entries is quick.
    if type(entries := getattr(value, "data", None)) is ndarray:
        return entries.size
    if isinstance(value, (list, tuple)):
        return len(value) * _entries(value[0]) if value else 0
    if hasattr(value, "matrix"):
        return _entries(value.matrix)
    size = getattr(value, "size", 1)
    return size if isinstance(size, int) else 1


def _wants_own_thread(arguments: Arguments) -> bool:
    if arguments.get("constraints") is None:
        return False
    entries = 0
    for name in DATA:
        if (value := arguments.get(name)) is not None:
            entries += _entries(value)
    return (
        entries >= LARGE_PROBLEM
        and all(arguments.get(name) is None for name in USER_FUNCTIONS)
        and threading.current_thread() is threading.main_thread()
        and threading.main_thread().is_alive()
    )


def _on_own_thread(solver: Solver, arguments: Arguments, stop: threading.Event) -> Any:
    outcome: dict[str, Any] = {}
    done = threading.Event()

    def work() -> None:
        try:
            outcome["fields"] = solver(arguments)
        except BaseException as error:
            outcome["error"] = error
        finally:
            done.set()

    # OpenMP keeps its limit for each thread, and the caller's is the one that counts.
    arguments["threads"] = arguments.get("threads") or _core.default_threads()
    try:
        threading.Thread(target=work, name="feasor", daemon=True).start()
        done.wait()
    except BaseException:
        stop.set()
        done.wait(SECONDS_TO_STOP)
        raise
    if "error" in outcome:
        raise outcome.pop("error")
    return outcome["fields"]


def _run_watched(solver: Solver, arguments: Arguments, own_thread: bool) -> Any:
    line, stop = _Line(), threading.Event()

    def watch(*state: Any) -> bool:
        if arguments.get("progress") and not stop.is_set():
            line.show(Progress(*state))
        return stop.is_set()

    # A copy, since `watch` refers to `arguments`, and a cycle would keep the arrays alive.
    watched = {**arguments, "watch": watch}
    try:
        return _on_own_thread(solver, watched, stop) if own_thread else solver(watched)
    finally:
        line.erase()


def _is_true(answer: Any) -> bool:
    """Not just any true value: a lambda that writes or appends may return a count."""
    return answer is True or answer is True_


def wait_for_solves() -> None:
    """At exit, stops the solves on other threads. The library must not be unloaded under them."""
    began, told = time.monotonic(), False
    try:
        while _core.stop_calls() > 0:
            time.sleep(SECONDS_BETWEEN_LOOKS)
            if not told and time.monotonic() > began + SECONDS_TO_STOP:
                print("feasor: waiting for an iteration to end; Ctrl-C quits now", file=sys.stderr)
                told = True
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.raise_signal(signal.SIGINT)


def run(solver: Solver, arguments: Arguments) -> Any:
    """Returns `solver(arguments)`."""
    if (callback := arguments.get("callback")) is not None:
        if not callable(callback):
            raise refusal("callback", f"is {callback!r}; it must be a function")
        arguments["callback"] = lambda *state: _is_true(callback(Progress(*state)))
    own_thread = _wants_own_thread(arguments)
    if own_thread or arguments.get("progress"):
        return _run_watched(solver, arguments, own_thread)
    return solver(arguments)


def solve(solver: Solver, arguments: Arguments, kind: type[AnyResult]) -> AnyResult:
    """Returns a result of this kind, whose fields the caller may still have to convert."""
    fields: Arguments = run(solver, arguments)
    fields["status"] = STATUSES[fields["status"]]
    if "row_names" in arguments:
        fields.update(row_names=arguments["row_names"], column_names=arguments["column_names"])
    # The dataclass's own constructor would add a tenth to the time of a small call.
    result = object.__new__(kind)
    result.__dict__ = fields
    return result
