"""A new action on money, stock or plans joins one of these parts, or adds one."""

from collections import Counter

from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from tests.whole_shop.cards import CardRules
from tests.whole_shop.edits import EditRules
from tests.whole_shop.meals import MealRules
from tests.whole_shop.merchant import MerchantRules
from tests.whole_shop.messages import MessageRules
from tests.whole_shop.plans import PlanRules
from tests.whole_shop.rights import RightsRules

STEPS_PER_RUN = 50


class EveryPart(
    RightsRules, CardRules, EditRules, MessageRules, PlanRules, MealRules, MerchantRules
):
    pass


def run_whole_shop(install, *, runs, with_seed=1, shrink=False):
    """Gives a count of what was done. Each run starts from a fresh shop."""

    @seed(with_seed)
    class WholeShop(EveryPart):
        pass

    WholeShop.install, WholeShop.tally = install, Counter()
    limits = settings(
        max_examples=runs,
        stateful_step_count=STEPS_PER_RUN,
        phases=[Phase.generate, *[Phase.shrink] * shrink],
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(WholeShop, settings=limits)
    return WholeShop.tally
