"""pws-accept judges a Cell Broadcast Centre through pwsd's REST API. See docs/acceptance.md."""
from typing import Any

VERSION = "0.2.0"

Json = dict[str, Any]
