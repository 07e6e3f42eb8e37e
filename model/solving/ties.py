"""Which of several equally good plans to take."""

from ..case.tree import Tree


def leaves_builds_open(tree: Tree) -> bool:
    """Whether the objective ignores some of the cost, so that plants could be built for nothing."""
    settings = tree.settings
    return settings.cost_weight == 0 or settings.risk_weight == 1 or not tree.probability.all()


def tie_breakers(tree: Tree) -> tuple[str, ...]:
    """The Program's objectives that decide between equal dispatches, in order."""
    cheaper = ("cost",) if leaves_builds_open(tree) else ()
    cleaner = ("emissions",) if tree.settings.cost_weight == 1 else ()
    trades = tree.has_zones or tree.is_market.any()
    return *cheaper, *cleaner, *(("trade",) if trades else ())


def tie_room(objective: float) -> float:
    """How much worse an objective may be and still count as a tie."""
    return 1e-9 * abs(objective) + 1e-8
