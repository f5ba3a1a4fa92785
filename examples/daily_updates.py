"""Follow a simulated tag that reports daily: the stay map shrinks as each day's fixes come in."""

import staymap

DAY = 86400
track = staymap.simulate.forager(2100)

found = staymap.stay_map(track.between(0, DAY), side=50, gap="4h")
for day in range(1, 7):
    found = found.extend(track.between(day * DAY, (day + 1) * DAY))
    print(f"after {day + 1} days: {found.area:,.0f} m²")
