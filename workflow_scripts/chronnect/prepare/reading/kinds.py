"""What a channel records, as far as its label, its unit and its transducer show."""

import re

from chronnect.prepare.reading.units import is_of_another_quantity
from chronnect.study.channels import undecorated

# A shaft of contacts may be called LOC, ACC or TEMP too, so most of these take no number.
_BY_LABEL = {
    "ecg": r"(EKG|ECG)(\b.*|[\d_]*[LRIV]*\d?)|HEART",
    "eog": r".*EOG.*|[HV]EO[LRUD]?|[LR]OC(-[AM]\d)?|(L|R|LEFT|RIGHT)[ _]?EYE|EYE[ _]?[LR]?",
    "emg": r".*EMG.*|CHIN[ _]?\w{0,2}(-.*)?",
    "stim": r"TRIG(GER)?[ _]?\d*|STATUS|MARKERS?|EVENTS?( .*)?|STIM?|DIGITAL.*",
    "misc": r"(EXG|DC|GSR|ERG|AUX|BIP|EDA|PPG|ADC)[ _]?\d+"
    r"|(TEMP|HR|PR)([ _]\D.*)?|(RAW_)?CQ(_.*)?|INTERPOLATED"
    r"|(RESP|PLET|PLETH|PULSE|PHOTIC|GSR|EDA|PPG|AUX|LIGHT|SOUND|AUDIO|MIC|SNORE|FLOW|AIRFLOW"
    r"|THOR|THORAX|CHEST|ABDO?|ABDOMEN|POSITION|BATTERY|COUNTER|PHOTO|PHOTODIODE|OSAT|BPM"
    r"|RESPIRATION|BREATHING|S[AP][O0]2|(ET)?CO2|IBI|BURSTS|SUPPR|PLETHYSMOGRAM)([ _].*)?"
    r"|(ACC|ACCEL|GYRO?)[ _.]?[XYZ]|[XYZ][ _](DIR|ACC)",
}
_BY_TRANSDUCER = {
    "ecg": r"\b(ecg|ekg)\b",
    "eog": r"\beog\b",
    "emg": r"\bemg\b",
    "misc": r"thermist|thermoco|oximet|acceleromet|strain|piezo|pressure|belt|microphone|plethysm"
    r"|photo|cannula",
}


def kind_by_label(label: str) -> tuple[str, str] | None:
    """The type of a channel that is no electrode of the brain, and what shows that."""
    plain = undecorated(label).upper()
    kinds = (kind for kind, pattern in _BY_LABEL.items() if re.fullmatch(pattern, plain))
    is_contact = re.match(r"(?i)(SEEG|ECOG)\s", label)  # `SEEG DC1` is no spare input.
    return next(((kind, "its name") for kind in kinds if kind != "misc" or not is_contact), None)


def kind_by_header(label: str, unit: str, transducer: str) -> tuple[str, str] | None:
    """The same from all that an EDF's header has."""
    if by_label := kind_by_label(label):
        return by_label
    if is_of_another_quantity(unit):
        return "misc", f"its unit, {unit}"
    # A transducer such as `EEG/EOG electrode` is every channel's.
    said = "" if "eeg" in transducer.lower() else transducer.lower()
    kinds = (kind for kind, pattern in _BY_TRANSDUCER.items() if re.search(pattern, said))
    return next(((kind, f"its transducer, {transducer}") for kind in kinds), None)
