from functools import partial
from unittest.mock import patch

from shop.jobs import sweep as job
from shop.shops.current import current_shop
from shop.shops.models import Shop


def sweep():
    """The periodic job, for the test's shop alone. The other three have nothing to show."""
    with patch.object(job, "find_shops", partial(job.find_shops, Shop.id == current_shop().id)):
        job.sweep()
