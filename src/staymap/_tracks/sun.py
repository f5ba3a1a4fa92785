"""Day and night by the sun, to a few minutes."""

import math

import numpy as np

from staymap._foundations.arrays import Floats
from staymap._foundations.kernel import brief
from staymap._foundations.units import DAY

_HORIZON = math.radians(-0.833)  # The sun's center at sunrise, with refraction.
_TILT = math.radians(23.439)


@brief
def daylight(lon: float, lat: float, start: float, end: float) -> Floats:
    """Return two rows, sunrise and sunset in seconds since 1970, for the days around a period.

    They coincide in the polar night, and are a whole day apart under the midnight sun.
    """
    first, latitude = math.floor(start / DAY) - 1, math.radians(lat)
    sun = np.empty((2, math.floor(end / DAY) + 2 - first))
    for day in range(sun.shape[1]):
        mean_noon = (first + day + 0.5 - lon / 360) * DAY
        days = mean_noon / DAY - 10957.5  # Since noon on 1 January 2000.
        anomaly = math.radians(357.529 + 0.98560028 * days)
        mean_longitude = math.radians(280.459 + 0.98564736 * days)
        longitude = mean_longitude + math.radians(1.915 * math.sin(anomaly) + 0.020 * math.sin(2 * anomaly))
        declination = math.asin(math.sin(_TILT) * math.sin(longitude))
        ascension = math.atan2(math.cos(_TILT) * math.sin(longitude), math.cos(longitude))
        noon = mean_noon + (((ascension - mean_longitude) / (2 * math.pi) + 0.5) % 1 - 0.5) * DAY
        cosine = (math.sin(_HORIZON) - math.sin(latitude) * math.sin(declination)) / (
            math.cos(latitude) * math.cos(declination)
        )
        half_day = math.acos(min(max(cosine, -1.0), 1.0)) / (2 * math.pi) * DAY
        sun[0, day], sun[1, day] = noon - half_day, noon + half_day
    return sun
