import pytest

import releases


@pytest.fixture(scope="session", params=releases.RELEASES, ids=lambda row: row.commit[:7])
def release(request):
    return request.param


@pytest.fixture(scope="session")
def tree(release):
    """The release's sources, with its programs in build/."""
    return releases.build(release)


@pytest.fixture
def today(make_lab, tree):
    """Today's programs on the release's example. Not yet started."""
    return make_lab().use_example(tree)


@pytest.fixture
def old(today, tree):
    """The release's programs, in the same folder and on the same ports."""
    return today.with_build(tree / "build")
