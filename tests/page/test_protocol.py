"""What Python is asked and what it sends have the types that the scripts are checked against."""

import json
import subprocess
from dataclasses import asdict
from types import SimpleNamespace

import pytest
from asker import Asker
from paths import BOOK, RELEASED

from qffnn import Network
from qffnn._page.worker import JOBS
from qffnn._playground.loading import PROGRAM
from qffnn._playground.twins import Settings

TSC = BOOK / "_live/node_modules/.bin/tsc"
DRAWING = """from qffnn.figures import Control, Explorer, figure
Explorer(lambda n: (figure("Nothing.")[0], "text"), n=Control("n", [1, 2]))"""


def complaints_of_tsc(lines, folder):
    live = (BOOK / "_live").as_posix()
    heading = f'import type {{ Message, Request }} from "{live}/python/protocol.js";'
    (folder / "sent.ts").write_text("\n".join([heading, *lines]), encoding="utf-8")
    settings = {"extends": f"{live}/tsconfig.json", "compilerOptions": {"types": []}}
    (folder / "tsconfig.json").write_text(json.dumps(settings | {"include": ["sent.ts"]}))
    return subprocess.run([TSC, "--project", folder], capture_output=True, text=True).stdout


@pytest.mark.skipif(not TSC.exists(), reason="needs the type checker, which `make lint` installs")
def test_every_job_keeps_to_the_protocol(tmp_path, monkeypatch):
    monkeypatch.setattr("qffnn.exercises._workshop.program.STEPS", 0)
    cells = [("import numpy\nprint(1)\nx = 1", 1), ("assert x == 0  # a claim", 2), (DRAWING, None)]
    code = [{"box": i, "cell": n, "book": it, "source": it} for i, (it, n) in enumerate(cells)]
    run = {"code": code, "absent": {}, "seed": 0, "chosen": None, "seconds": 0}
    frame = {"settings": asdict(Settings()), "run": 0, "steps": 1, "hurry": True}
    part = {"number": "B.2", "name": "ripe", "given": "", "code": "ripe = 0", "stopped": False}
    asked = {"drawing": [[[0, 0], [1, 1]]], "shades": [0, 1], "epsilon": 3, "gamma": 0.2, "seed": 0}
    trained = SimpleNamespace(network_=Network([784, 10], rng=0))
    monkeypatch.setattr("qffnn._page.digits.trained_mnist_model", lambda: trained)
    requests = [
        *(
            ("check", {"exercise": "1.1", "name": "f", "given": "", "code": it})
            for it in ("f = sum", "(")
        ),
        ("train", {"answers": [part], "epsilon": 3, "gamma": 0.3, "seed": 0, "failing": False}),
        *(
            ("digit", {"asked": asked, "workshop": it})
            for it in (None, {"answers": [part], "failing": True})
        ),
        ("read", {"content": list((RELEASED / "580e648/answers.py.txt").read_bytes())}),
        ("read", {"content": []}),
        *(("frame", frame | {"source": source}) for source in (PROGRAM, "(")),
        *(("cell", run | {"box": box}) for box in (1, 2)),
    ]
    assert {job for job, _ in requests} == set(JOBS)
    lines = []
    for job, arguments in requests:
        (ask := Asker())(job, **arguments)
        lines += [f'({json.dumps(it)}) satisfies Request<"{job}">;' for it in ask.requests]
        lines += [f'({json.dumps(it)}) satisfies Message<"{job}">;' for it in ask.messages]
    assert "image/svg+xml" in lines[-1]
    assert complaints_of_tsc(lines, tmp_path) == ""
    assert "error" in complaints_of_tsc(
        [it.replace('"headline"', '"title"') for it in lines], tmp_path
    )
