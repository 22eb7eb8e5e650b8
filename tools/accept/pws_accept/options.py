"""The command line."""
import argparse
import math
import os
import pathlib
import ssl
import textwrap
import urllib.parse

from pws_accept import VERSION
from pws_accept.abilities import ABILITIES
from pws_accept.adapters import osmo_cbc
from pws_accept.cases import GROUPS
from pws_accept.cells import RADIOS
from pws_accept.settings import Times

SECONDS_MAX = 500  # below the 10 minutes after which pwsd ends a fault

EPILOG = textwrap.fill(f"Abilities: {', '.join(ABILITIES)}.", 79) + """

Exit status: 0 every selected case passed, 1 a case failed, 2 wrong usage,
3 the lab did not work, 5 none failed but some were not run.

The cases send real alerts. Use only a CBC that reaches no live network."""


def seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value <= SECONDS_MAX:
        raise argparse.ArgumentTypeError(f"give seconds, from 0 to {SECONDS_MAX}")
    return value


def url(text: str) -> str:
    try:
        parts = urllib.parse.urlsplit(text)
        is_good = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        is_good = False
    if not is_good or "@" in parts.netloc or not text.isascii() or " " in text:
        raise argparse.ArgumentTypeError("give a URL such as http://127.0.0.1:8080")
    return text


def token(path: str) -> str:
    try:
        text = pathlib.Path(path).read_text("utf-8-sig", "replace").strip()
    except OSError as error:
        raise argparse.ArgumentTypeError(f"cannot read {path}: {error.strerror}") from None
    if not (text and text.isascii() and text.isprintable()):
        raise argparse.ArgumentTypeError(f"{path} must hold a token, on one line")
    return text


def trusting(path: str) -> ssl.SSLContext:
    try:
        return ssl.create_default_context(cafile=path)
    except OSError as error:
        raise argparse.ArgumentTypeError(f"no certificate in {path}: {error.strerror}") from None


def inability(text: str) -> dict[str, str]:
    names, _, reason = text.partition("=")
    abilities = [name.strip() for name in names.split(",")]
    for name in abilities:
        if name not in ABILITIES:
            raise argparse.ArgumentTypeError(f"{name!r} is none of {', '.join(ABILITIES)}")
    return {name: f"The lab says that the CBC cannot {ABILITIES[name]}. {reason}".strip()
            for name in abilities}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "pws-accept", usage="%(prog)s (--command COMMAND | --osmo-cbc [URL] | --manual | --list) "
                            "[OPTION]...",
        description="Accepts or rejects the Cell Broadcast Centre that is connected to a pwsd.",
        epilog=EPILOG, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"pws-accept {VERSION}")

    adapter = parser.add_argument_group("how the CBC is given its orders")
    one = adapter.add_mutually_exclusive_group(required=True)
    one.add_argument("--command", help="a shell command that reads each order as JSON")
    one.add_argument("--osmo-cbc", nargs="?", const=osmo_cbc.DEFAULT_URL, type=url, metavar="URL",
                     help=f"osmo-cbc's REST interface ({osmo_cbc.DEFAULT_URL})")
    one.add_argument("--manual", action="store_true", help="ask the operator")
    one.add_argument("--list", action="store_true", help="only describe the cases")

    cases = parser.add_argument_group("which cases")
    cases.add_argument("--interface", choices=list(RADIOS), action="append", help="both by default")
    cases.add_argument("--group", choices=list(GROUPS), action="append", metavar="GROUP",
                       help=", ".join(GROUPS))
    cases.add_argument("-k", dest="expression", default="",
                       help="select by words of their names, as in 'ucs2 or pages'")
    cases.add_argument("--cannot", type=inability, action="append", default=[],
                       metavar="ABILITY[=WHY]", help="report the cases that need it as not run")
    cases.add_argument("-x", dest="stop_at_failure", action="store_true",
                       help="stop at the first failure")

    times = parser.add_argument_group("the CBC's times, in seconds")
    for name, meaning in [("within", "to act on an order or an indication"),
                          ("retry-within", "to try again, give up or reconnect"),
                          ("quiet", "how long to watch for what must not come"),
                          ("duplicate-window", "in which it ignores a further restart")]:
        field = name.replace("-", "_") + "_s"
        times.add_argument(f"--{name}", dest=field, type=seconds, default=getattr(Times, field),
                           metavar="S", help=f"{meaning} (%(default)s)")

    report = parser.add_argument_group("the report")
    report.add_argument("--cbc-name", metavar="NAME", help="the CBC's name and version")
    report.add_argument("-o", "--output", type=pathlib.Path, default="pws-accept-report",
                        metavar="FOLDER", help="for report.html and junit.xml (%(default)s)")

    pwsd = parser.add_argument_group("pwsd")
    pwsd.add_argument("--url", type=url, help="$PWSD_URL, or http://127.0.0.1:8080",
                      default=os.environ.get("PWSD_URL") or "http://127.0.0.1:8080")
    pwsd.add_argument("--token-file", dest="token", type=token, metavar="FILE",
                      default=os.environ.get("PWSD_TOKEN_FILE") or None,
                      help="the write token ($PWSD_TOKEN_FILE)")
    pwsd.add_argument("--ca-file", dest="tls", type=trusting, metavar="FILE",
                      help="the certificate to trust for https")

    options = parser.parse_args()
    if not options.quiet_s:
        parser.error("argument --quiet: with 0, a case that expects silence could not fail")
    if options.command is not None and not options.command.strip():
        parser.error("argument --command: it is empty")
    return options
