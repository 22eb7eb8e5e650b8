"""The order of the tests when they run side by side, with `-n 8 --dist loadgroup`."""
import collections

import pytest

# Each of these fixtures serves a whole module, so its tests go to one worker.
SHARED_FIXTURES = {"idle", "waits"}


@pytest.hookimpl(tryfirst=True)  # xdist reads the groups in this same hook
def pytest_collection_modifyitems(config, items):
    """The long tests start first, so that none is left running alone at the end. The modules
    take turns, because some mostly compute and others mostly wait: eight of the first kind at
    once would starve each other's daemons."""
    if not hasattr(config, "workerinput"):
        return
    modules = collections.defaultdict(list)
    for item in items:
        modules[item.path].append(item)
        for name in SHARED_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(name))
    place = {item: index / len(module)
             for module in modules.values() for index, item in enumerate(module)}
    items.sort(key=lambda item: (not item.get_closest_marker("long"), place[item]))
