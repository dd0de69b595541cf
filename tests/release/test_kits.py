"""For every release: its kit is untouched, and the test ids that it named still exist."""

import pytest
from helpers.releases import KITS, digest_of, ids_today, released_ids

DIGESTS = {"1.0": "cadbea8f722e8b169ada6e85354f30dd", "1.1": "d6f4737c61c1c5230f5431a2cbbb181e"}
RELEASED = {release: released_ids(release) for release in DIGESTS}


@pytest.mark.parametrize("release", DIGESTS)
def test_the_kit_is_as_the_release_wrote_it(release):
    assert digest_of(KITS / release) == DIGESTS[release]


@pytest.mark.parametrize(
    ("release", "battery", "outputs"),
    [(release, *setting) for release, ids in RELEASED.items() for setting in ids],
)
def test_every_test_id_is_still_in_its_battery(release, battery, outputs):
    assert RELEASED[release][battery, outputs] - ids_today(battery, outputs) == set()
