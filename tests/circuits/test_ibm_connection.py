"""IBM's own jobs, HTTP session and exceptions, against a small server that this file starts."""

import json
import pickle
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pytest
from qiskit.primitives import StatevectorSampler

from qffnn import QuantumMLPClassifier
from qffnn.circuits import HadamardTest, JobError

runtime = pytest.importorskip("qiskit_ibm_runtime")
from qiskit_ibm_runtime.api.client import RuntimeClient  # noqa: E402
from qiskit_ibm_runtime.fake_provider import FakeManilaV2  # noqa: E402

X, Y = np.array([[0.5, 0.25], [-0.5, -0.3]]), [0, 1]
NOT_RESULTS = [
    "",
    "<html><h1>Try again later</h1></html>",
    '{"errors": [1]}',
    '{"__type__": "Prim',
]

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn.exceptions.ConvergenceWarning", "error::RuntimeWarning"
)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        cloud = self.server.cloud
        _, _, job_id, *part = self.path.partition("?")[0].split("/")
        trouble = cloud.trouble_now(job_id)
        if trouble == "hang up":
            return
        status, body = 200, cloud.results.get(job_id)
        if isinstance(trouble, int) or body is None:
            status, body = trouble or 404, "{}"
        elif part == ["cancel"]:
            cloud.cancelled.append(job_id)
        elif part == ["results"] and trouble in NOT_RESULTS:
            body = trouble
        elif not part:
            state = {"status": trouble if trouble in ("Failed", "Cancelled") else "Completed"}
            body = json.dumps({"id": job_id, "state": state, "program": {"id": "sampler"}})
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: 20 if part and trouble == "half a result" else None].encode())

    def do_POST(self):
        if self.path != "/jobs":
            return self.do_GET()
        self.rfile.read(int(self.headers["Content-Length"]))
        self.server.cloud.n_posts += 1
        if self.server.cloud.trouble != "hang up":
            self.send_error(self.server.cloud.trouble)

    def log_message(self, *_):
        pass


class Cloud:
    """Job 5, the second of the second step, meets `trouble` until the clock reads `until`."""

    def __init__(self, port, clock):
        self.port, self.clock, self.trouble, self.until = port, clock, None, np.inf
        self.results, self.cancelled, self.n_posts = {}, [], 0
        self._simulator = StatevectorSampler(seed=np.random.default_rng(0))

    def trouble_now(self, job_id):
        return self.trouble if job_id == "id-5" and self.clock.now < self.until else None

    def connect(self, posts=False):
        """A new client, with no account. Only the submission goes round it."""
        client = RuntimeClient(
            SimpleNamespace(
                get_runtime_api_base_url=lambda: f"http://127.0.0.1:{self.port}",
                get_auth_handler=lambda: None,
                connection_parameters=dict,
                instance=None,
            )
        )
        client._session.trust_env = False  # no proxy
        service = object.__new__(runtime.QiskitRuntimeService)
        service._active_api_client, service._api_clients = client, {}
        backend = runtime.IBMBackend(FakeManilaV2().configuration(), service, client)

        def run(pubs):
            job_id, result = f"id-{len(self.results) + 1}", self._simulator.run(pubs).result()
            self.results[job_id] = json.dumps(result, cls=runtime.RuntimeEncoder)
            return runtime.RuntimeJobV2(backend, client, job_id, "sampler", service)

        sampler = runtime.SamplerV2(mode=backend)
        sampler.run = (lambda _: client._session.post("/jobs", data="{}")) if posts else run
        return HadamardTest(sampler=sampler)


@pytest.fixture
def cloud(clock, monkeypatch):
    monkeypatch.setenv("USAGE_DATA_OPT_OUT", "True")  # or each request inspects the whole stack
    monkeypatch.setattr("urllib3.Retry.sleep", lambda *_: None)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.cloud = Cloud(server.server_port, clock)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server.cloud
        server.shutdown()


def classifier(cloud):
    return QuantumMLPClassifier(
        2, inner_product=cloud.connect(), batch_size=1, n_iter=2, random_state=0
    )


@pytest.mark.parametrize("trouble", ["hang up", "half a result", *NOT_RESULTS, 401, 429, 502, 503])
def test_a_short_outage_is_waited_out(cloud, trouble):
    cloud.trouble, cloud.until = trouble, 20
    assert classifier(cloud).fit(X, Y).n_iter_ == 2
    assert cloud.clock.now >= 20 and len(cloud.results) == 6 and not cloud.cancelled


@pytest.mark.parametrize(
    "trouble, error",
    [
        ("Failed", "RuntimeJobFailureError"),
        ("Cancelled", "RuntimeInvalidStateError"),
        (404, "RequestsApiError"),
    ],
)
def test_a_job_that_has_ended_or_is_unknown_is_not_waited_for(cloud, trouble, error):
    cloud.trouble, model = trouble, classifier(cloud)
    with pytest.raises(JobError, match=f"id-5 failed or was cancelled .{error}"):
        model.fit(X, Y)
    assert cloud.clock.now == 0
    assert model.resume(X, Y).n_iter_ == 2 and len(cloud.results) == 7


@pytest.mark.parametrize("restarts", [False, True])
def test_after_a_long_outage_resume_collects_the_job(cloud, restarts):
    cloud.trouble, model = "hang up", classifier(cloud)
    with pytest.raises(JobError, match=r"RequestsApiError.* Job id-5 may still be running"):
        model.fit(X, Y)
    if restarts:
        model = pickle.loads(pickle.dumps(model.set_params(inner_product=None)))
        model.set_params(inner_product=cloud.connect())
    with pytest.raises(JobError, match="no contact with job id-5"):
        model.resume(X, Y)
    cloud.trouble = None
    assert model.resume(X, Y).n_iter_ == 2
    assert len(cloud.results) == 6 and not cloud.cancelled


@pytest.mark.parametrize("trouble", NOT_RESULTS[:2])
def test_a_finished_job_whose_result_never_came_is_collected_and_not_paid_for_again(cloud, trouble):
    cloud.trouble, model = trouble, classifier(cloud)
    with pytest.raises(JobError, match=r"id-5 .* is done, but its result") as caught:
        model.fit(X, Y)
    assert "failed" not in str(caught.value)
    cloud.trouble = None
    assert model.resume(X, Y).n_iter_ == 2
    assert len(cloud.results) == 6 and not cloud.cancelled


@pytest.mark.parametrize("trouble, n_posts", [("hang up", 1), (400, 1), (500, 6), (503, 6)])
def test_only_the_client_posts_a_job_again_and_only_after_a_5xx(cloud, trouble, n_posts):
    cloud.trouble = trouble
    with pytest.raises(JobError, match="could not be submitted"):
        cloud.connect(posts=True).sample([1, 0], [0, 1])
    assert cloud.n_posts == n_posts
