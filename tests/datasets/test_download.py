"""The transfer's faults, each played by a server on loopback."""

import lzma
import os
import select
import shutil
import socket
import ssl
import subprocess
import sys
import time
from base64 import b64encode
from contextlib import suppress
from email.utils import formatdate
from pathlib import Path
from threading import Event
from types import SimpleNamespace
from unittest.mock import Mock

import certifi
import pytest

from adsg_bench.datasets import DataError, Unavailable, fetch
from adsg_bench.datasets.catalogue import LIBSVM_HOST
from adsg_bench.datasets.download import connection, files
from adsg_bench.datasets.formats.libsvm import reader

from .server import Site

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _served(site, tiny):
    site.files["tiny.bz2"] = tiny.body


def assert_error(cause):
    """The fetch fails in a way that allows no fallback."""
    with pytest.raises(DataError, match=cause) as refusal:
        fetch("tiny")
    assert refusal.type is DataError


def assert_arrives():
    assert fetch("tiny").A.toarray().tolist() == [[1, 0, 0], [0, -4, 0], [2, 0, 3]]


@pytest.mark.parametrize(
    ("faults", "starts"),
    [
        ([], [None]),
        ([{"length": False}], [None]),
        ([{"redirect": "/moved/tiny.bz2"}], [None, None]),
        ([{"status": 503}, {"status": 429}], [None] * 3),
        ([{"hang_up": True}], [None, None]),
        ([{"cut": 20}], [None, "bytes=20-"]),
        ([{"cut": 20, "length": False}], [None, "bytes=20-"]),
        ([{"cut": 5}] * 8, [None, *(f"bytes={5 * k}-" for k in range(1, 9))]),
        ([{"cut": 20}, {"status": 416}], [None, "bytes=20-", None]),
        ([{"cut": 20}, {"shift": -3}], [None, "bytes=20-", None]),
        ([{"cut": 20, "body": bytes(50)}], [None, "bytes=20-", None]),
    ],
    ids=str,
)
def test_a_passing_fault_is_overcome(site, faults, starts):
    site.faults = list(faults)
    assert_arrives()
    assert site.starts() == starts


def test_a_server_without_ranges_starts_over(site):
    site.faults, site.ranges = [{"cut": 20}], False
    assert_arrives()
    assert len(site.requests) == 2


def test_a_stalled_transfer_times_out_and_resumes(site, monkeypatch):
    monkeypatch.setattr(connection, "SILENCE_SECONDS", 1)
    site.faults = [{"cut": 20, "stall": True}]
    assert_arrives()
    assert site.starts() == [None, "bytes=20-"]


def test_retries_are_bounded_and_the_next_try_resumes(site, cache):
    site.faults = [{"cut": 20}, *[{"status": 503}] * 5]
    with pytest.raises(DataError, match=r"gave up.*503") as refusal:
        fetch("tiny")
    assert refusal.type is DataError
    assert site.pauses == [0, 0.5, 1, 2, 4]
    assert not (cache / "downloads/tiny.bz2").exists()
    assert_arrives()
    assert site.starts()[-1] == "bytes=20-"


def test_a_server_that_always_cuts_leaves_nothing_under_the_name(site, cache):
    site.faults, site.ranges = [{"cut": 20}] * 6, False
    with pytest.raises(DataError, match="cut short at 20 of"):
        fetch("tiny")
    assert not (cache / "downloads/tiny.bz2").exists()
    assert_arrives()


def test_a_whole_download_survives_an_interrupted_reading(site, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(reader, "read", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            fetch("tiny")
    assert_arrives()
    assert len(site.requests) == 1


def test_a_part_of_an_older_file_is_not_joined_to_the_new_one(site, tiny):
    tiny.change(sha256=None)
    site.files["tiny.bz2"], site.faults = bytes(50), [{"cut": 20}, {"status": 403}]
    with pytest.raises(DataError, match="403"):
        fetch("tiny")
    site.files["tiny.bz2"] = tiny.body
    assert_arrives()
    assert len(site.requests) == 3


@pytest.mark.parametrize(("status", "requests"), [(403, 1), (404, 2)])
def test_a_refusal_is_final_and_allows_no_fallback(site, status, requests):
    site.faults = [{"status": status}] * 9
    with pytest.raises(DataError, match=f"HTTP {status}") as refusal:
        fetch("tiny")
    assert (refusal.type, len(site.requests)) == (DataError, requests)


def test_offline_asks_nobody(site, monkeypatch):
    with pytest.raises(Unavailable, match="data fetch tiny --from FILE"):
        fetch("tiny", offline=True)
    monkeypatch.setenv("ADSG_BENCH_OFFLINE", "1")
    with pytest.raises(Unavailable):
        fetch("tiny")
    assert not site.requests


def test_a_closed_port_is_no_network_at_once(site, monkeypatch, closed_port):
    monkeypatch.setenv("ADSG_BENCH_MIRROR", f"http://127.0.0.1:{closed_port}")
    with pytest.raises(Unavailable, match="cannot be reached"):
        fetch("tiny")
    assert not site.pauses


@pytest.mark.parametrize(
    ("fault", "cause"), [({"wait": True}, "no answer"), ({"hang_up": True}, "closed")]
)
def test_a_server_that_accepts_and_says_nothing_is_an_error(site, monkeypatch, fault, cause):
    monkeypatch.setattr(connection, "SILENCE_SECONDS", 0.05)
    site.faults = [fault] * 5
    assert_error(f"gave up.*{cause}.*--from FILE")


@pytest.fixture
def closed_port():
    """The port of a connection of ours. macOS would not answer on one that is only bound."""
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        socket.create_connection(server.getsockname(), source_address=("127.0.0.1", 0)) as client,
    ):
        yield client.getsockname()[1]


def test_a_redirect_to_a_host_that_is_down_is_an_error(site, closed_port):
    site.faults = [{"redirect": f"http://127.0.0.1:{closed_port}/tiny.bz2"}] * 5
    assert_error("refused")


@pytest.mark.parametrize("answers", [True, False])
def test_an_address_that_drops_packets_does_not_hide_the_next(
    site, monkeypatch, closed_port, answers
):
    released = Event()

    class Dropping(socket.socket):
        def connect(self, address):
            if address[1] == closed_port:
                released.wait(30)
                raise TimeoutError
            super().connect(address)

    ports = [closed_port, closed_port, site.server_port if answers else closed_port]
    found = [(socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.1", port)) for port in ports]
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: found)
    monkeypatch.setattr(socket, "socket", Dropping)
    if answers:
        assert_arrives()
    else:
        monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.2)
        with pytest.raises(Unavailable, match="no answer"):
            fetch("tiny")
    released.set()


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize(
    ("status", "requests", "cause"),
    [(407, 1, "407.*USER:PASSWORD"), (403, 1, "403"), (503, 5, "gave up.*503")],
)
def test_a_proxys_refusal_is_an_error(
    site, monkeypatch, closed_port, scheme, status, requests, cause
):
    monkeypatch.setenv("ADSG_BENCH_MIRROR", f"{scheme}://127.0.0.1:{closed_port}")
    monkeypatch.setenv(f"{scheme}_proxy", site.url)
    site.faults = [{"status": status}] * 9
    assert_error(f"{cause}.*data fetch tiny --from FILE")
    assert len(site.requests) == requests


def test_a_failed_handshake_is_an_error(site, monkeypatch):
    def plain_answer(client, _):
        with client:
            client.recv(1 << 16)
            client.sendall(b"HTTP/1.0 400 Bad Request\r\n\r\n")

    site.process_request = plain_answer
    monkeypatch.setenv("ADSG_BENCH_MIRROR", site.url.replace("http", "https"))
    assert_error("handshake failed.*SSL_CERT_FILE.*--from FILE")


def test_a_pause_that_the_server_asks_for_is_kept(site):
    soon = formatdate(time.time() + 100, usegmt=True)
    site.faults = [{"status": 429, "pause": 10}, {"status": 503, "pause": soon}]
    site.faults += [{"status": 429, "pause": "a while"}, {"status": 429, "pause": 86_400}]
    assert_error("pause of 86,400 s")
    assert site.pauses == [10, pytest.approx(80, abs=20), 2]


@pytest.mark.parametrize("faults", [[], [{"length": False}], [{"cut": 40}]], ids=str)
def test_a_redirect_to_another_compression_is_followed(site, tiny, cache, faults):
    site.files["tiny.xz"], moved = lzma.compress(tiny.text), {"redirect": "/tiny.xz"}
    site.faults = [moved, *faults, moved] if faults else [moved]
    assert_arrives()
    assert (cache / "downloads/tiny.xz").read_bytes() == site.files["tiny.xz"]


@pytest.mark.parametrize("ranges", [True, False])
@pytest.mark.parametrize("packed", [True, False])
def test_a_cut_transfer_of_unknown_length_is_tried_again(site, tiny, ranges, packed):
    tiny.change(size=None, sha256=None)
    site.files["tiny.bz2"], site.ranges = tiny.body if packed else tiny.text, ranges
    site.faults = [{"cut": 21, "length": False}, {"length": False}]
    assert_arrives()
    assert site.starts() == [None, "bytes=21-"]


def test_a_part_that_lacks_nothing_is_not_downloaded_again(site, tiny, cache):
    (cache / "downloads").mkdir(parents=True)
    (cache / "downloads/tiny.bz2.part").write_bytes(tiny.body)
    (cache / "downloads/tiny.bz2.part.version").touch()
    assert_arrives()
    assert site.served == 0


def test_a_part_that_windows_cannot_delete_does_not_pass_for_finished(tmp_path, monkeypatch):
    part = tmp_path / "tiny.bz2.part"
    part.write_bytes(b"the start")
    monkeypatch.setattr(Path, "unlink", Mock(side_effect=PermissionError))
    files.discard(part)
    assert files.is_unfinished(part)


def test_a_hanging_name_lookup_is_no_network(monkeypatch):
    done = Event()
    monkeypatch.setattr(connection, "ANSWER_SECONDS", 0.1)
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: done.wait(30) and [])
    with pytest.raises(Unavailable, match="no answer"):
        fetch("tiny")
    done.set()


def test_the_proxy_comes_from_the_environment(site, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        behind = f"http://127.0.0.1:{closed.getsockname()[1]}"
        monkeypatch.setenv("ADSG_BENCH_MIRROR", behind)
        monkeypatch.setenv("http_proxy", site.url)
        assert_arrives()
    assert site.requests[0][0] == f"{behind}/tiny.bz2"


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("prefix", ["http://", ""])
def test_a_proxy_is_given_its_login(site, monkeypatch, closed_port, scheme, prefix):
    monkeypatch.setenv("ADSG_BENCH_MIRROR", f"{scheme}://127.0.0.1:{closed_port}")
    monkeypatch.setenv(f"{scheme}_proxy", f"{prefix}me:a%40b@127.0.0.1:{site.server_port}")
    site.faults = [{"status": 403}]
    assert_error("403")
    assert site.requests[0][1]["Proxy-Authorization"] == f"Basic {b64encode(b'me:a@b').decode()}"


def test_no_proxy_is_obeyed(monkeypatch, closed_port):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{closed_port}")
    with pytest.raises(Unavailable):
        fetch("tiny")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    assert_arrives()


def test_redirects_must_end_and_cannot_lead_to_a_local_file(site, tiny, tmp_path):
    site.faults = [{"redirect": "/tiny.bz2"}] * 20
    assert_error("redirect")
    (tmp_path / "tiny.bz2").write_bytes(tiny.body)
    site.faults = [{"redirect": (tmp_path / "tiny.bz2").as_uri()}]
    assert_error("file:")


def test_a_mirror_may_be_a_folder(tiny, tmp_path, monkeypatch):
    monkeypatch.setenv("ADSG_BENCH_MIRROR", str(tmp_path))
    with pytest.raises(DataError, match="must be an http, https or file URL"):
        fetch("tiny")
    monkeypatch.setenv("ADSG_BENCH_MIRROR", tmp_path.as_uri())
    with pytest.raises(DataError, match="no such file"):
        fetch("tiny")
    (tmp_path / "tiny.bz2").write_bytes(tiny.body)
    assert_arrives()


def test_too_little_disk_is_found_out_before_the_download(site, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100_000_000))
    with pytest.raises(DataError, match=r"needs 1\.1 GB .* has 100\.0 MB free"):
        fetch("rcv1-test")
    assert not site.requests


def test_only_one_host_is_excused_from_strict_form_and_none_from_verification(monkeypatch):
    def strict(usual=ssl.create_default_context):
        context = usual()
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", strict)
    for host, excused in [(LIBSVM_HOST, True), ("localhost", False)]:
        context = connection.tls_context(host)
        assert bool(context.verify_flags & ssl.VERIFY_X509_STRICT) != excused
        assert (context.verify_mode, context.check_hostname) == (ssl.CERT_REQUIRED, True)


@pytest.fixture
def certificate(site, tmp_path, monkeypatch):
    """The site speaks TLS with this certificate, which nobody trusts."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is needed to make a certificate")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -nodes -newkey rsa:2048 -subj /CN=test -addext"
    command = [*request.split(), "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    def accept(plain=site.get_request):
        client, address = plain()
        return context.wrap_socket(client, server_side=True), address

    site.get_request = accept
    monkeypatch.setenv("ADSG_BENCH_MIRROR", site.url.replace("http", "https"))
    return certificate


def test_an_untrusted_certificate_is_refused(certificate, monkeypatch):
    assert_error("cannot be verified.*SSL_CERT_FILE.*--from FILE.*--offline")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert_arrives()


def test_a_python_without_root_certificates_has_certifis(certificate, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "none"))
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path / "none"))
    assert len(connection.tls_context("localhost").get_ca_certs()) > 50
    monkeypatch.setattr(certifi, "where", lambda: str(certificate))
    assert_arrives()


def test_a_users_own_file_of_roots_is_not_widened(certificate, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    monkeypatch.setenv("SSL_CERT_DIR", str(tmp_path / "none"))
    monkeypatch.setattr(certifi, "where", Mock(side_effect=AssertionError))
    assert_arrives()


def test_a_tunnel_through_a_proxy_is_verified_too(site, certificate, monkeypatch):
    asked = []

    def tunnel(client, _):
        asked.append(client.recv(1 << 16).split()[:2])
        client.sendall(b"HTTP/1.0 200 OK\r\n\r\n")
        with socket.create_connection(site.server_address) as server, suppress(ConnectionError):
            other = {client: server, server: client}
            while True:
                source = select.select(list(other), [], [])[0][0]
                data = source.recv(1 << 16)
                if not data:
                    return
                other[source].sendall(data)

    with Site() as proxy:
        proxy.finish_request = tunnel
        monkeypatch.setenv("https_proxy", proxy.url)
        assert_error("cannot be verified")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert_arrives()
    assert asked == [[b"CONNECT", b"127.0.0.1:%d" % site.server_port]] * 2


def fetching_process():
    script = (
        "from adsg_bench.datasets import catalogue, fetch\n"
        "entry = catalogue.CatalogueEntry('tiny', 'tiny.bz2', 3, 3, 4, '', "
        "site='http://127.0.0.1:1')\n"
        "catalogue.CATALOGUE['tiny'] = entry\n"
        "assert fetch('tiny').A.nnz == 4"
    )
    return subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, env=os.environ)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_two_processes_fetch_once(site, tiny):
    site.faults = [{"cut": len(tiny.body), "length": False, "stall": True}]
    with fetching_process() as first:
        wait_until(lambda: site.requests)
        with fetching_process() as second:
            assert b"Waiting for another process" in second.stderr.readline()
            site.released.set()
            assert (first.wait(60), second.wait(60)) == (0, 0)
    assert len(site.requests) == 1


def test_a_killed_download_frees_the_lock_and_is_resumed(site, cache):
    site.faults = [{"cut": 20, "stall": True}]
    part = cache / "downloads/tiny.bz2.part"
    with fetching_process() as process:
        wait_until(lambda: part.exists() and part.stat().st_size == 20)
        process.kill()
    assert_arrives()
    assert site.starts() == [None, "bytes=20-"]
