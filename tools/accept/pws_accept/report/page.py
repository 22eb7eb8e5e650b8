"""One HTML file that holds everything, and has no script."""
import base64
import gzip
import json
import pathlib

import jinja2

from pws_accept import Json
from pws_accept.cases import GROUPS
from pws_accept.cells import INTERFACE_NAMES
from pws_accept.progress import printable
from pws_accept.results import Run, Verdict

EXCHANGES_MAX = 100  # of one case; its capture has them all


def fields_of(pdu: Json) -> list[tuple[str, str]]:
    def shown(value: object) -> str:
        if isinstance(value, dict) and "items" in value and len(value["items"]) == value["count"]:
            value = value["items"]
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    return [(name, f"0x{value:04X}" if name.endswith("serial") else shown(value))
            for name, value in pdu.items() if name != "message" and value is not None]


def capture_url(capture: bytes) -> str:
    """Compressed, which Wireshark opens as it is."""
    return "data:application/gzip;base64," + base64.b64encode(gzip.compress(capture)).decode()


def as_text(value: object) -> object:
    """Applies to whatever the template prints, before that is escaped."""
    return printable(value) if type(value) is str else value


def page_of(run: Run) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(pathlib.Path(__file__).parent), autoescape=True,
        undefined=jinja2.StrictUndefined, finalize=as_text, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(fields=fields_of, capture_url=capture_url)
    return environment.get_template("page.html").render(
        run=run, Verdict=Verdict, groups=GROUPS, interface_names=INTERFACE_NAMES,
        exchanges_max=EXCHANGES_MAX).encode()
