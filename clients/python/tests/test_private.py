"""How a program finds its service. Each test is a program of its own, with no URL in its environment."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from conicd import _node

URL, KEY = os.environ["CONICD_URL"], os.environ["CONICD_API_KEY"]
BARE = {name: value for name, value in os.environ.items() if not name.startswith("CONICD_")}
PREAMBLE = """
import os, sys, time
if "WITH_CVXPY" not in os.environ:
    sys.modules["cvxpy"] = None
import conicd
from conicd import _endpoint

def model(url=None):
    return conicd.Model(url, c=[1], A=[[1]], b=[1], constr_cones=[("NonPos", 1)])

def solve(level, url=None):
    return round(model(url).solve(b=[level]).objective_value, 6)

def service_pid():
    private = _endpoint.LOCAL._private
    return private and private._process.pid
"""


@pytest.fixture
def closed_url():
    """Bound, so that nothing else takes the port, but not listening."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture
def start(tmp_path, tmp_path_factory):
    """Of all programs, only Node is on its PATH."""
    started, programs = [], tmp_path_factory.mktemp("bin")
    node = subprocess.check_output(["node", "-p", "process.execPath"], text=True).strip()
    (programs / "node").symlink_to(node)

    def start(code, **env):
        words = [sys.executable, "-W", "error", "-uc", PREAMBLE + code]
        folders = {"HOME": str(tmp_path), "TMPDIR": str(tmp_path), "PATH": str(programs)}
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(subprocess.Popen(words, env=BARE | folders | env, cwd=tmp_path, text=True, **pipes))
        return started[-1]

    yield start
    for program in started:
        with program:
            program.kill()


def printed(program):
    out, errors = program.communicate(timeout=60)
    assert (errors, program.returncode) == ("", 0)
    return out.split()


def complaint(program):
    last = program.communicate(timeout=60)[1].splitlines()[-1]
    assert last.startswith("conicd._errors.ConicdError: ")
    return last


def has_ended(pid):
    for _ in range(500):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z":
                return True
        except (FileNotFoundError, ProcessLookupError):
            return True
        time.sleep(0.02)
    return False


def test_threads_share_one_private_service_that_leaves_nothing(start, tmp_path):
    code = """
from concurrent.futures import ThreadPoolExecutor
found = list(ThreadPoolExecutor(8).map(lambda level: (solve(level), service_pid()), range(40)))
print([value for value, _ in found] == list(range(40)), *{pid for _, pid in found})
"""
    is_right, pid = printed(start(code))
    assert is_right == "True"
    assert has_ended(pid)
    assert list(tmp_path.iterdir()) == []


def test_it_is_on_loopback_with_a_key_that_no_command_line_shows(start):
    code = """
from pathlib import Path
solve(1)
found = _endpoint.LOCAL.known()
shown = b"".join(Path(f"/proc/{service_pid()}/{name}").read_bytes() for name in ("cmdline", "environ"))
print(found.url.rpartition(":")[0], found.key.encode() in shown, found.key)
try:
    solve(1, found.url)
except conicd.ConicdError as error:
    print(error.code)
"""
    others = {"HOST": "0.0.0.0", "PORT": "1", "CONICD_API_KEYS": "known", "CONICD_DATA_DIR": "/proc/none"}
    first, second = (printed(program) for program in [start(code, **others), start(code)])
    assert [first[0], first[1], first[3]] == ["http://127.0.0.1", "False", "unauthorized"]
    assert first[2] != second[2]


def test_it_ends_with_a_killed_parent_even_if_a_forked_child_lives_on(start):
    program = start("solve(1)\npid = service_pid()\nif os.fork() == 0:\n    print(pid)\nsys.stdin.read()")
    pid = int(program.stdout.readline())
    os.kill(pid, 0)
    program.send_signal(signal.SIGKILL)
    assert has_ended(pid)


def test_forked_children_have_their_own_and_leave_the_parents_running(start):
    code = """
import multiprocessing
def both(level):
    return round(kept.solve(b=[level]).objective_value), service_pid()
kept = model()
pid = service_pid()
with multiprocessing.get_context("fork").Pool(2) as pool:
    values, pids = zip(*pool.map(both, range(30), 1))
if os.fork() == 0:
    sys.exit()
os.wait()
print(values == tuple(range(30)), pid in pids, both(5) == (5, pid), *set(pids))
"""
    output = printed(start(code))
    assert output[:3] == ["True", "False", "True"]
    assert [has_ended(pid) for pid in output[3:]] in ([True], [True, True])


SMALL = """
import cvxpy as cp, numpy as np, warnings
x, level = cp.Variable(2, nonneg=True), cp.Parameter(value=6)
problem = cp.Problem(cp.Minimize(cp.sum(x)), [2 * x[0] + x[1] >= 4, x[0] + 3 * x[1] >= level])
def show(value, **options):
    level.value = value
    problem.solve(solver="CONICD", **options)
    result = problem.solver_stats.extra_stats
    print(f"{problem.value:.5g},{result['stage']},{bool(_endpoint.LOCAL.known())}")
"""


def test_small_solves_are_warm_and_need_no_http_until_a_model_or_a_refusal_does(start):
    code = """
show(6), show(7), show(8, requires_grad=True)
problem.backward()
print(round(float(level.gradient), 6))
show(9), show(10)
for wrong in ({"polish": "no"}, {"tolerence": 1}, {"start": {"x": [1]}}):
    try:
        show(6, **wrong)
    except conicd.ConicdError as error:
        print(error.code.partition("_")[0])
"""
    output = printed(start(SMALL + code, WITH_CVXPY="1"))
    assert output[:2] + output[5:6] == ["2.8,cold,False", "3,basis,False", "3.6,basis,True"]
    assert [entry.partition(",")[0] for entry in output[2:5]] == ["3.2", "0.2", "3.4"]
    assert output[6:] == ["invalid"] * 3


def test_small_solves_keep_their_own_answers_across_threads_an_interrupt_and_a_death(start):
    code = """
from concurrent.futures import ThreadPoolExecutor
def least(k):
    y = cp.Variable()
    return round(cp.Problem(cp.Minimize(y), [y >= k]).solve(solver="CONICD"))
print(list(ThreadPoolExecutor(4).map(least, range(60))) == list(range(60)))
def interrupt(count):
    raise KeyboardInterrupt
_endpoint.LOCAL._private._read = interrupt
try:
    least(1)
except KeyboardInterrupt:
    print(least(2))
os.kill(service_pid(), 9)
print(least(3))
"""
    assert printed(start(SMALL + code, WITH_CVXPY="1")) == ["True", "2", "3"]


def test_one_that_has_died_is_replaced_and_its_models_come_back(start):
    code = """
kept = model()
kept.solve(b=[2])
os.kill(service_pid(), 9)
print(round(kept.solve().objective_value))
"""
    assert printed(start(code)) == ["2"]


def test_the_variable_names_a_service(start):
    code = "print(solve(2), service_pid())"
    assert printed(start(code, CONICD_URL=URL + "/", CONICD_API_KEY=KEY)) == ["2.0", "None"]
    assert "no valid key" in complaint(start(code, CONICD_URL=URL))


def test_the_name_takes_the_key_that_is_set_at_the_time_of_the_solve(start):
    code = f"{SMALL}os.environ['CONICD_API_KEY'] = {KEY!r}\nshow(6)"
    assert printed(start(code, WITH_CVXPY="1", CONICD_URL=URL, CONICD_API_KEY="old")) == ["2.8,cold,False"]


def test_without_a_name_it_connects_to_its_own_service_alone(start):
    code = """
reached = set()
sys.addaudithook(lambda event, given: event == "socket.connect" and reached.add("http://%s:%d" % given[1][:2]))
print(solve(2), reached == {_endpoint.LOCAL.known().url}, _endpoint.LOCAL.known().key != os.environ["CONICD_API_KEY"])
"""
    assert printed(start(code, CONICD_API_KEY=KEY)) == ["2.0", "True", "True"]


def test_an_infinite_time_limit_is_none_on_every_path(start):
    code = """
import cvxpy as cp, conicd.pulp, pulp
x, limit = cp.Variable(integer="WHOLE" in os.environ), {"time_limit": float("inf")}
print(round(cp.Problem(cp.Minimize(x), [x >= 2]).solve(solver="CONICD", **limit)))
print(len(conicd.conflict(cp.Problem(cp.Minimize(x), [x >= 2, x <= 1]), **limit)))
print(model().solve(**limit).status, model().sweep([{}], **limit)[0].status)
problem = pulp.LpProblem()
print(problem.solve(conicd.pulp.CONICD(msg=False, timeLimit=float("inf"))))
"""
    quiet = "import warnings\nwarnings.simplefilter('ignore', DeprecationWarning)"
    for env in ({}, {"WHOLE": "1"}, {"CONICD_URL": URL, "CONICD_API_KEY": KEY}):
        assert printed(start(quiet + code, WITH_CVXPY="1", **env)) == ["2", "2", "Optimal", "Optimal", "1"]


def test_a_named_service_that_never_answered_is_reported_without_a_wait_or_a_fallback(start, closed_url):
    never_sleep = "time.sleep = None\n"
    by_argument, by_variable = (f"solve(1, {closed_url!r})", {}), ("solve(1)", {"CONICD_URL": closed_url})
    for code, env in (by_argument, by_variable):
        line = complaint(start(never_sleep + code, CONICD_API_KEY=KEY, **env))
        assert f"{closed_url} cannot be reached. Start it with `npm start`" in line


def test_a_named_service_that_restarts_is_waited_for(start):
    code = """
import socket, threading
def relay(source, sink):
    while data := source.recv(1 << 16):
        sink.sendall(data)
def accept(listener, port):
    near, far = listener.accept()[0], socket.create_connection(("127.0.0.1", port))
    listener.close()
    held.extend([near, far])
    for ends in ((near, far), (far, near)):
        threading.Thread(target=relay, args=ends, daemon=True).start()
def listen(port, target):
    listener = socket.create_server(("127.0.0.1", port))
    threading.Thread(target=accept, args=(listener, target), daemon=True).start()
    return listener.getsockname()[1]
held, target = [], int(os.environ["TARGET"].rpartition(":")[2])
port = listen(0, target)
kept = model(f"http://127.0.0.1:{port}")
held[0].shutdown(socket.SHUT_RDWR)
threading.Timer(1, listen, (port, target)).start()
print(round(kept.solve(b=[4]).objective_value))
os._exit(0)
"""
    assert printed(start(code, TARGET=URL, CONICD_API_KEY=KEY)) == ["4"]


def fake_node(folder, version):
    (folder / "node").write_text(f"#!/bin/sh\necho {version}\n")
    (folder / "node").chmod(0o755)
    return str(folder)


def test_without_a_fit_node_one_line_says_how_to_get_it(start, tmp_path):
    assert f"There is no node on the PATH. {_node.ADVICE}" in complaint(start("solve(1)", PATH=str(tmp_path)))
    assert f"is v18.20.4. {_node.ADVICE}" in complaint(start("solve(1)", PATH=fake_node(tmp_path, "v18.20.4")))


def test_the_versions_of_node_are_those_of_the_service(tmp_path, monkeypatch):
    engines = json.loads((Path(_node.__file__).parent / "bundle/package.json").read_text())["engines"]
    assert engines["node"] == "^20.18.0 || >=22.11.0"
    for version in ("v20.18.0", "v22.11.0", "v24.0.0-nightly1"):
        monkeypatch.setenv("PATH", fake_node(tmp_path, version))
        assert _node.find_node() == str(tmp_path / "node")
    for version in ("v20.17.9", "v21.7.3", "v22.10.0", "no version"):
        monkeypatch.setenv("PATH", fake_node(tmp_path, version))
        with pytest.raises(LookupError, match="nodejs.org"):
            _node.find_node()


def test_a_bad_setting_is_named(start):
    assert "CONICD_WORKERS" in complaint(start("solve(1)", CONICD_WORKERS="many"))


def test_the_bundle_has_every_thread_and_decoder(start):
    code = """
import bz2, numpy as np
from conicd._service import Service
packed = bz2.compress(b"min\\n x\\nst\\n c: x >= 3\\n" + b"\\\\ padding\\n" * 200_000 + b"end\\n")
service = Service.at(None, None)
service.call("PUT", "/models/file", packed)
print(round(service.call("POST", "/models/file/solve")[0].objective_value))
random = np.random.default_rng(0)
A = random.uniform(0, 1, (900, 700))
cones = {"constr_cones": [("NonNeg", 900)], "var_cones": [("NonNeg", 700)]}
with conicd.Model(c=-np.ones(700), A=A, b=np.ones(900), **cones) as m:
    print(m.solve().status)
A = random.integers(0, 100, (3, 26))
cones = {"constr_cones": [("Zero", 3)], "binaries": range(26)}
with conicd.Model(c=np.zeros(26), A=A, b=A.sum(1) // 2, **cones) as m:
    print(m.solve(max_nodes=20_000).nodes > 1000)
"""
    assert printed(start(code, CONICD_WORKERS="2")) == ["3", "Optimal", "True"]
