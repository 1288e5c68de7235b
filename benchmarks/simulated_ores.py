"""Make the example simulated_ore_fields.csv: ``python -m benchmarks.simulated_ores > FILE``.

No row is a measurement. Fields are clouds in 206Pb/204Pb, 207Pb/204Pb and 208Pb/204Pb, of about the
size that real ones have, smeared along the line of mass fractionation as measurements are.
"""

import numpy as np

from kdestudio.stats.arrays import Floats

# Rows, and each lode's centre and SD along the trend of age.
FIELDS = {
    "North Ridge": (60, [(18.80, 15.690, 38.93)], 0.020),
    "Twin Lodes": (55, [(18.66, 15.690, 38.90), (18.72, 15.715, 39.04)], 0.012),
    "Long Valley": (45, [(18.68, 15.640, 38.62)], 0.035),
    "East Shore": (40, [(18.84, 15.685, 38.94)], 0.018),
    "Small Island": (12, [(18.88, 15.650, 38.80)], 0.014),
}
# What each artefact is made of: a field and its lode, or a centre that no field has.
ARTEFACTS = {
    "Ingot": FIELDS["Long Valley"][1][0],
    "Bowl": FIELDS["Twin Lodes"][1][1],
    "Pin": FIELDS["Twin Lodes"][1][0],
    "Ring": (18.82, 15.688, 38.935),
    "Weight": FIELDS["Small Island"][1][0],
    "Bead": (18.80, 15.735, 39.02),
}
_TREND, _FRACTIONATION = np.array([1, 0.1, 1.1]), np.array([0.009, 0.0115, 0.038])


def ratios(centres: Floats, spread: float, random: np.random.Generator) -> Floats:
    """(n, 3) 208Pb/206Pb, 207Pb/206Pb and 206Pb/204Pb, round (n, 3) centres."""
    age, bias = random.normal(size=(2, len(centres), 1))
    noise = random.normal(size=centres.shape) * (0.006, 0.004, 0.014)
    six, seven, eight = (centres + spread * age * _TREND + bias * _FRACTIONATION + noise).T
    return np.column_stack([eight / six, seven / six, six])


def lines() -> list[str]:
    random, rows = np.random.default_rng(1), []
    for field, (count, lodes, spread) in FIELDS.items():
        initials = "".join(word[0] for word in field.split())
        values = ratios(np.array(lodes)[np.arange(count) % len(lodes)], spread, random)
        rows += [(f"{initials}-{i}", field, row) for i, row in enumerate(values, 1)]
    values = ratios(np.array(list(ARTEFACTS.values())), 0.005, random)
    rows += [(name, "Artefacts", row) for name, row in zip(ARTEFACTS, values, strict=True)]
    body = [f"{name},{field},{a:.5f},{b:.5f},{c:.3f}" for name, field, (a, b, c) in rows]
    return ["Sample,Field,208Pb/206Pb,207Pb/206Pb,206Pb/204Pb", *body]


if __name__ == "__main__":
    print("\n".join(lines()))
