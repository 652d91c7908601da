"""Answers each line of JSON on standard input by running a peer, in a process of its own that a limit may end."""

import ctypes
import json
import multiprocessing
import os
import re
import resource
import sys
from functools import lru_cache, partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import numpy as np
from csdp import run_csdp
from form import StandardForm, load
from solvers import run_clarabel, run_ecos, run_highs, run_piqp

PEERS: dict[str, Any] = {
    "Clarabel": run_clarabel,
    "ECOS": run_ecos,
    "HiGHS": run_highs,
    "PIQP": run_piqp,
    "CSDP": run_csdp,
}
MOST_BYTES = 8 << 30


def _memory(field: str) -> int:
    """In bytes, or 0 where the system does not say."""
    status = Path("/proc/self/status")
    found = re.search(rf"{field}:\s+(\d+)", status.read_text()) if status.exists() else None
    return 1024 * int(found[1]) if found else 0


def _measure(form: StandardForm, request: dict[str, Any], pipe: Connection) -> None:
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    run = partial(PEERS[request["peer"]], form, *([np.array(request["walk"], float)] if "walk" in request else []))
    if sys.platform == "linux":
        # Memory that was freed but kept would hide what the peer takes.
        ctypes.CDLL(None).malloc_trim(0)
        Path("/proc/self/clear_refs").write_text("5")
    before = _memory("VmRSS")
    answer = run()
    peak = _memory("VmHWM") - before
    seconds = min(
        [answer.seconds] + [run().seconds for _ in range(request["repeats"] * (answer.seconds < request["quick"]))]
    )
    x, y = (np.nan_to_num(vector).tolist() for vector in (answer.x, form.from_rows.T @ answer.z))
    pipe.send(
        {"claim": answer.claim, "seconds": seconds, "iterations": answer.iterations, "bytes": peak, "x": x, "y": y}
    )


def main() -> None:
    load_once, context = lru_cache(maxsize=1)(load), multiprocessing.get_context("fork")
    for line in sys.stdin:
        request, reply = json.loads(line), None
        receiver, sender = context.Pipe(duplex=False)
        try:
            child = context.Process(target=_measure, args=(load_once(request["file"]), request, sender))
            child.start()
            sender.close()
            reply = receiver.recv() if receiver.poll(request["limit"]) else None
            child.kill()
            child.join()
        except (EOFError, ValueError):
            reply = None
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
