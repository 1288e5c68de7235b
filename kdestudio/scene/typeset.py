"""Isotopes and oxides set properly, with Unicode's raised and lowered digits.

Labels stay plain text this way, in every output. A name that is not certainly chemical is kept.
"""

import re

_RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")

# The mass numbers measured in provenance, diet and dating work. "S1" and "C3" are squares.
_MASSES = {
    "H": (1, 2),
    "B": (10, 11),
    "C": (12, 13, 14),
    "N": (14, 15),
    "O": (16, 17, 18),
    "S": (32, 33, 34),
    "Ar": (36, 39, 40),
    "Ca": (40, 42, 44),
    "Fe": (54, 56, 57),
    "Cu": (63, 65),
    "Zn": (64, 66),
    "Rb": (85, 87),
    "Sr": (84, 86, 87, 88),
    "Ag": (107, 109),
    "Sn": (116, 118, 120, 122, 124),
    "Nd": (143, 144),
    "Hf": (176, 177),
    "Os": (187, 188),
    "Pb": (204, 206, 207, 208, 210),
    "Th": (230, 232),
    "U": (234, 235, 238),
}
_CATIONS = "Ag|Al|As|Ba|Bi|B|Ca|Ce|Co|Cr|Cu|C|Fe|H|K|La|Li|Mg|Mn|Na|Nb|Ni|Pb|P|Rb|Sb|Si|Sn|Sr|S"
_CATIONS += "|Th|Ti|U|V|W|Y|Zn|Zr"
_NUCLIDE = r"(?:(\d{1,3})([A-Z][a-z]?)|([A-Z][a-z]?)(\d{1,3}))"
_START, _END = r"(?<![A-Za-z0-9])", r"(?![A-Za-z0-9])"

_RATIO = re.compile(rf"{_START}{_NUCLIDE}\s*/\s*{_NUCLIDE}{_END}")
_MASS_FIRST = re.compile(rf"{_START}(d|δ|delta ?)?(\d{{1,3}})([A-Z][a-z]?){_END}")
_OXIDE = re.compile(rf"{_START}(?:{_CATIONS})[23]?O[2-5]?(?=T?{_END})")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED)


def typeset(name: str) -> str:
    """ "206Pb/204Pb" becomes "²⁰⁶Pb/²⁰⁴Pb", "d13C" "δ¹³C" and "SiO2" "SiO₂"."""
    name = _MASS_FIRST.sub(_single, _RATIO.sub(_ratio, name))
    name = re.sub(r"\blog10\b", "log₁₀", name)
    return _OXIDE.sub(lambda found: found[0].translate(_LOWERED), name)


def _nuclide(mass: str, element: str) -> str | None:
    return mass.translate(_RAISED) + element if int(mass) in _MASSES.get(element, ()) else None


def _ratio(found: re.Match[str]) -> str:
    above = _nuclide(found[1] or found[4], found[2] or found[3])
    below = _nuclide(found[5] or found[8], found[6] or found[7])
    return f"{above}/{below}" if above and below else found[0]


def _single(found: re.Match[str]) -> str:
    nuclide = _nuclide(found[2], found[3])
    if nuclide is None or (not found[1] and len(found[3]) == 1):
        return found[0]
    return ("δ" if found[1] else "") + nuclide
