"""The ways in which engineers spell units, translated into the names that pint knows."""

import re
import unicodedata
from typing import Literal, NamedTuple

# Pint's name for each common unit, and the spellings that stand for it after `_fold`.
_SPELLINGS = {
    "psi": "psi, lbf/in2, lb/in2, lbs/in2, lb/sqin",
    "ksi": "ksi, kpsi",
    "Mpsi": "msi, mpsi",
    "bar": "bar, bars",
    "mbar": "mbar, millibar, millibars",
    "Pa": "pa, pascal, pascals",
    "hPa": "hpa",
    "kPa": "kpa, kilopascal, kilopascals",
    "MPa": "mpa, megapascal, megapascals, n/mm2",
    "GPa": "gpa",
    "atm": "atm",
    "torr": "torr",
    "kgf/cm**2": "kgf/cm2, kg/cm2",
    "degC": "c, degc, celsius, degcelsius, centigrade, oc",
    "degF": "f, degf, fahrenheit, degfahrenheit, of",
    "degR": "r, degr, rankine, degrankine",
    "K": "k, degk, kelvin, kelvins",
    "inch": 'in, in., inch, inches, "',
    "thou": "mil, mils, thou",
    "ft": "ft, foot, feet",
    "m": "m, meter, meters, metre, metres",
    "cm": "cm",
    "mm": "mm, millimeter, millimeters, millimetre, millimetres",
    "um": "um, micron, microns",
    "s": "s, sec, secs, second, seconds",
    "ms": "ms, msec, millis, millisec, millisecond, milliseconds",
    "us": "us, usec, micros, microsec, microsecond, microseconds",
    "ns": "ns, nsec, nanos, nanosecond, nanoseconds",
    "min": "min, mins, minute, minutes",
    "hour": "h, hr, hrs, hour, hours",
    "day": "d, day, days",
    "Hz": "hz",
    "kHz": "khz",
    "1/min": "rpm, rev/min, r/min",
    "percent": "%, percent, pct",
    "ppm": "microstrain, ue, ustrain",
    "dimensionless": "1, -, in/in, mm/mm, m/m",
    "kg": "kg",
    "lb": "lb, lbm, lbs",
    "lbf": "lbf",
    "kgf": "kgf",
    "kN": "kn",
    "N": "n, newton, newtons",
    "V": "v, volt, volts",
    "mV": "mv, millivolt, millivolts",
    "A": "a, amp, amps",
    "mA": "ma, milliamp, milliamps",
    "liter": "l, litre, liter",
    "liter/min": "lpm",
    "gallon/min": "gpm",
    "Btu": "btu",
    "degree": "deg",
}
_PINT_NAME = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split(", ")}
Datum = Literal["gauge", "absolute", "difference"]
# A pressure unit may end in its datum, as in "psig", "bar(a)" or "kPa_diff".
_PRESSURE_UNITS = ("psi", "ksi", "bar", "mbar", "Pa", "hPa", "kPa", "MPa", "kgf/cm**2")
_DATUM_SUFFIXES: dict[str, Datum] = {
    "g": "gauge",
    "gauge": "gauge",
    "gage": "gauge",
    "a": "absolute",
    "abs": "absolute",
    "absolute": "absolute",
    "d": "difference",
    "diff": "difference",
}
_WITH_DATUM = re.compile(rf"(?P<unit>.+?)[-_(\[]?(?P<datum>{'|'.join(_DATUM_SUFFIXES)})[)\]]?")
_WITH_DELTA = re.compile(r"(?:delta_?|δ)(?P<unit>.+)")

# The factors of a product are separated by spaces, brackets, dots, stars or hyphens, except within a power.
_FACTOR_TEXT = re.compile(r"(?:\*\*|\^-|\.\d|-\d|[^\s()*·⋅.-])+")
_FACTOR = re.compile(r"(?P<unit>[^\W\d]+|%|1)(?P<power>(?:\^|\*\*)?-?\d(?:\.\d)?)?")
# Within a product, a degree is a temperature difference.
_ABSOLUTE_DEGREES = {"degC": "K", "degF": "degR"}


class Spelling(NamedTuple):
    """A unit in pint's notation, and the zero from which its text says that it is measured."""

    pint_name: str
    datum: Datum | None = None


def common_spelling(text: str) -> Spelling | None:
    """The unit that a single common word stands for, such as "PSIG", "°F" or "delta_degC"."""
    folded = _fold(text)
    if folded in _PINT_NAME:
        return Spelling(_PINT_NAME[folded])
    match = _WITH_DELTA.fullmatch(folded)
    if match and match["unit"] in _PINT_NAME:
        return Spelling(_PINT_NAME[match["unit"]], "difference")
    match = _WITH_DATUM.fullmatch(folded)
    if match and _PINT_NAME.get(match["unit"]) in _PRESSURE_UNITS:
        return Spelling(_PINT_NAME[match["unit"]], _DATUM_SUFFIXES[match["datum"]])
    return None


def product_spelling(text: str) -> Spelling | None:
    """A product of units, such as "W/m2 K". Whatever follows a slash is in the denominator.

    The expression is rebuilt from checked factors, so that pint never evaluates arithmetic that a user wrote.
    """
    plain = unicodedata.normalize("NFKC", re.sub("[º˚]", "°", text)).replace("−", "-")
    plain = re.sub(r"(?:√|sqrt)\(?(\w+)\)?", r" \1^0.5", plain)
    plain = re.sub(r"(°|deg(?:rees?)?) *(?=[CFKR]\b)", "deg", plain.strip())
    factors = []
    for slashes_before, side in enumerate(plain.split("/")):
        sign = -1 if slashes_before else 1
        for word in _FACTOR_TEXT.findall(side):
            factor = _FACTOR.fullmatch(word)
            if not factor:
                return None
            name = _PINT_NAME.get(_fold(factor["unit"]), factor["unit"])
            power = float((factor["power"] or "1").lstrip("^*"))
            factors.append(f"({_ABSOLUTE_DEGREES.get(name, name)})**{sign * power:g}")
    return Spelling("*".join(factors)) if factors else None


def _fold(text: str) -> str:
    """The text in lower case, without spaces or power signs, and with every degree sign written as "deg"."""
    # Besides look-alikes, these are what a degree sign becomes when a file is read in the wrong encoding.
    plain = re.sub("[º˚]|Â°|\ufffd", "°", text)
    plain = unicodedata.normalize("NFKC", plain).casefold()
    plain = re.sub(r"°|degrees?|deg\.|grad(?= ?c)", "deg", plain)
    plain = plain.replace("μ", "u").replace("ε", "e")
    return re.sub(r"[\s^]|\*\*|(?<=deg)_", "", plain)
