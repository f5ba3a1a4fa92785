"""Which setting is in the way, when a search finds nothing."""

from collections.abc import Iterator

from staymap._stays.outcome import cleaned_up, search_in
from staymap._stays.selection import Members, name_of, periods_of
from staymap._stays.settings import Settings
from staymap._units import option_duration, option_length

FACTORS = (1.5, 2, 4, 8)


def obstacle(members: Members, settings: Settings) -> str:
    """Search again with one setting loosened at a time, and say which gives a stay."""
    periods = periods_of(cleaned_up(members, settings), settings)

    def finds(loose: Settings) -> bool:
        return any(search_in(period, loose).finds_any() for period in periods)

    most, name = FACTORS[-1], name_of(members)
    loosest = settings._replace(
        side=settings.side * most, gap=settings.gap * most, min_duration=settings.min_duration / most
    )
    mends = []
    if is_possible := finds(loosest):
        for trials in (_gaps(settings), _sides(settings), _durations(settings)):
            mends += [next((option for option, loose in trials if finds(loose)), None)]
    for outages in ("pause", "present") if settings.rule.outages == "absent" else ("present",):
        if outages != settings.rule.outages and finds(
            settings._replace(rule=settings.rule._replace(outages=outages))
        ):
            mends.append(f"--outages {outages}")
            break
    if options := [mend for mend in mends if mend]:
        return f"{name} would have a stay with {', or with '.join(options)}."
    all_three = (
        f"--side {option_length(loosest.side)} --gap {option_duration(loosest.gap)} "
        f"--min-duration {option_duration(loosest.min_duration)}"
    )
    if is_possible:
        return f"No single setting is in the way for {name}. It would have a stay with {all_three}."
    return f"{name} keeps to no place: it has no stay even with {all_three}."


def _gaps(settings: Settings) -> Iterator[tuple[str, Settings]]:
    for factor in FACTORS:
        yield f"--gap {option_duration(settings.gap * factor)}", settings._replace(gap=settings.gap * factor)


def _sides(settings: Settings) -> Iterator[tuple[str, Settings]]:
    for factor in FACTORS:
        yield (
            f"--side {option_length(settings.side * factor)}",
            settings._replace(side=settings.side * factor),
        )


def _durations(settings: Settings) -> Iterator[tuple[str, Settings]]:
    for share in (0.8, 0.6, 0.4, 0.2):
        shorter = settings.min_duration * share
        yield f"--min-duration {option_duration(shorter)}", settings._replace(min_duration=shorter)
