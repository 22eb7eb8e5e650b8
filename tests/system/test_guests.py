"""What the host may lack, in user-mode Linux guests that have no network but their own: the
kernel's SCTP, and systemd as PID 1. A guest is slow, so these judge behaviour and not speed."""
import contextlib
import os
import re
import signal
import subprocess
import sys

from lab.programs import BUILD, ROOT

HERE = ROOT / "tests/system"
AS_ROOT = [] if os.geteuid() == 0 else ["sudo"]


def boot(folder, *arguments):
    """Returns what the guest wrote to its console."""
    console = folder / "console"
    with console.open("w") as out, subprocess.Popen(
            ["linux.uml", "mem=1G", "con=null", "con0=null,fd:1", "quiet", f"uml_dir={folder}",
             *arguments], stdin=subprocess.DEVNULL, stdout=out, stderr=out,
            start_new_session=True) as guest:
        with contextlib.suppress(subprocess.TimeoutExpired):
            guest.wait(1500)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(guest.pid, signal.SIGKILL)
    print(text := console.read_text(errors="replace"))
    return text


def test_links_on_kernel_sctp(tmp_path):
    console = boot(tmp_path, "rootfstype=hostfs", "rootflags=/", "ro",
                   f"init={HERE}/kernel_sctp.sh", f"PWS_BUILD={BUILD}")
    assert re.search(r"^\d+ passed in ", console, re.M)  # and none failed or skipped


def test_the_package_under_systemd(tmp_path):
    (package,) = BUILD.glob("deb/pwsd_*.deb")
    (accept_package,) = BUILD.glob("deb/pws-accept_*.deb")
    assert b"python" not in subprocess.check_output(["dpkg-deb", "--field", package, "Depends"])
    image = tmp_path / "root.ext4"
    image.touch()
    subprocess.run([*AS_ROOT, HERE / "make_image.sh", package, accept_package, image], check=True)
    console = boot(tmp_path, f"ubda={image}", "root=/dev/ubda", "rw", "init=/lib/systemd/systemd",
                   "systemd.unit=service-test.service", "systemd.show_status=0")
    image.unlink()
    steps = re.findall(r"^step (\w+)", (HERE / "service.sh").read_text(), re.M)
    assert len(steps) > 5 and re.findall(r"^passed: (\w+)", console, re.M) == steps


def test_an_install_from_a_fresh_copy(tmp_path):
    """Only files that git knows, and nothing left to point back into them."""
    source, prefix = tmp_path / "source", tmp_path / "prefix"
    subprocess.run(["git", "checkout-index", "--all", f"--prefix={source}/"], cwd=ROOT, check=True)
    environment = {"PATH": os.environ["PATH"]}
    make = ["make", "-s", f"-j{os.cpu_count()}", "-C", source, f"PREFIX={prefix}"]
    subprocess.run([*make, "install"], env=environment, check=True)
    subprocess.run([*make, "clean"], env=environment, check=True)
    unit = (prefix / "lib/systemd/system/pwsd.service").read_text()
    assert f"ExecStart={prefix}/sbin/pwsd -c {prefix}/etc/pwsd/pwsd.conf\n" in unit
    subprocess.run([prefix / "bin/pws-accept", "--list"], stdout=subprocess.DEVNULL, check=True)

    (prefix / "bin/pwsd").symlink_to(prefix / "sbin/pwsd")
    demo = subprocess.run([sys.executable, ROOT / "scripts/demo.py", prefix / "bin"], cwd=tmp_path,
                          capture_output=True, text=True)
    assert demo.returncode == 0, demo.stdout + demo.stderr
