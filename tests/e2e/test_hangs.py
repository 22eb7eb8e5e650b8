"""Nothing waits for ever on a daemon that has stopped, or on a file that never comes. The waits
are long, so they all run side by side."""
import os
import signal
import types
from concurrent.futures import ThreadPoolExecutor

import pytest

from lab import programs


def make_the_cell_list_hang(lab):
    (lab.folder / "cells.csv").unlink()
    os.mkfifo(lab.folder / "cells.csv")


def start_watching(lab):
    watch = lab.start_pwsctl("watch")
    os.set_blocking(watch.stdout.fileno(), False)

    def sees_an_event():
        lab.http("POST", "cells/u1/unlock")
        return watch.stdout.buffer.read()
    programs.until(sees_an_event)
    os.set_blocking(watch.stdout.fileno(), True)
    return watch


@pytest.fixture(scope="module")
def waits(tmp_path_factory):
    stopped, quiet, reloading = labs = [programs.Lab(tmp_path_factory.mktemp("lab")) for _ in "123"]
    commands = {}
    try:
        for lab in labs:
            lab.start()
        commands.update(watch=start_watching(stopped), quiet=start_watching(quiet),
                        suspended=start_watching(quiet))
        commands["suspended"].send_signal(signal.SIGSTOP)
        stopped.running["pwsd"].send_signal(signal.SIGSTOP)
        commands.update(
            late_watch=stopped.start_pwsctl("watch"),
            capture=stopped.start_pwsctl("capture", "--cell", "u1", "-o", stopped.folder / "out"),
            via=stopped.start_pwsctl("send", "--sai", "001-01-1-1", "--type", "tsunami", "--via",
                                     "sabp", "--to", stopped.address("sabp")))
        make_the_cell_list_hang(reloading)
        with ThreadPoolExecutor(8) as pool:
            reloads = [pool.submit(reloading.http, "POST", "reload") for _ in range(8)]
            programs.until(lambda: any(reload.done() for reload in reloads))
            meanwhile = reloading.pwsctl("send", "--all", "--type", "tsunami")
            retrying = commands["reload"] = reloading.start_pwsctl("reload")
            (reloading.folder / "cells.csv").unlink()
            reloading.configure()
        yield types.SimpleNamespace(commands=commands, quiet=quiet, meanwhile=meanwhile,
                                    reloads=[r.result() for r in reloads], retrying=retrying)
    finally:
        for command in commands.values():
            command.kill()
            command.wait()
        for lab in labs:
            lab.close()


@pytest.mark.long
@pytest.mark.parametrize("name, why", [
    ("watch", "has sent nothing for 10 s"), ("late_watch", "has sent nothing for 10 s"),
    ("capture", "has sent nothing for 15 s"), ("via", "no answer")])
def test_pwsctl_gives_up_on_a_stopped_daemon(waits, name, why):
    assert why in waits.commands[name].communicate(timeout=30)[1]
    assert waits.commands[name].returncode == 3


@pytest.mark.parametrize("name, cell", [("quiet", "l1"), ("suspended", "l2")])
def test_a_quiet_daemon_is_watched_on(waits, name, cell):
    waits.commands["watch"].wait(30)
    waits.commands[name].send_signal(signal.SIGCONT)
    waits.quiet.http("POST", f"cells/{cell}/lock")
    assert any(f"/cells/{cell}/lock" in line for line in waits.commands[name].stdout)


def test_a_reload_that_hangs_holds_up_only_reloads(waits):
    assert waits.meanwhile.returncode == 0
    first, *others = sorted(waits.reloads, key=lambda reply: reply.status)
    assert first.status == 409 and "was not read within 15 s" in first.body["detail"]
    assert [(r.status, r.headers["Retry-After"]) for r in others] == [(503, "1")] * 7


def test_pwsctl_asks_a_busy_daemon_again(waits):
    assert "cells_total" in waits.retrying.communicate(timeout=30)[0]


def test_a_reload_that_hangs_does_not_hold_up_a_stop(lab):
    make_the_cell_list_hang(lab)
    reload = lab.start_pwsctl("reload")
    with open(lab.folder / "cells.csv", "w"):  # opens once the daemon reads
        lab.stop("pwsd")
    assert reload.communicate(timeout=30)[1] and reload.returncode != 0
