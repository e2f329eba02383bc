"""The sentence that ends a backtest."""

from collections.abc import Callable

from robustsp.backtesting.report import TestedRule, change_text


def keywords(rule: TestedRule) -> str | None:
    if rule.percentiles:
        low, high = rule.percentiles
        return f"read_graph with the scenarios as its observations and percentiles=({low:.10g}, {high:.10g})"
    return f"solve_scenarios with worst={rule.worst}"


def advise(
    rules: list[TestedRule], needed: float | None, how: Callable[[TestedRule], str | None], mean_route: str
) -> tuple[str | None, str]:
    """The name of the rule with the surest gain, and the sentence.

    `how` says what to call or type for a rule, or None if nothing gives it; `mean_route` does so for that.
    """
    if needed is None:
        return None, "The test part is too small to tell a gain from noise: give more days or trips."
    mean, winners = rules[0], [rule for rule in reversed(rules) if rule.beats_mean_route]
    # Of rules that tie, the last listed wins: by default that is the one that freak readings sway least.
    winners.sort(key=lambda rule: rule.tail_regret.change + needed * rule.tail_regret.standard_error)
    for rule in winners:
        if way := how(rule):
            tail = change_text(rule.tail_regret, mean.tail_regret.value)
            cost = change_text(rule.mean_cost, mean.mean_cost.value)
            return rule.name, (
                f"Use {rule.name}, which changes regret in the worst tenth by {tail} "
                f"and mean time by {cost}: {way}"
            )
    which = "No other rule" if winners else "No rule"
    return (
        None,
        f"{which} beats the mean route beyond the noise in the worst tenth, so use that: {mean_route}",
    )
