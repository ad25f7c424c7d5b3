"""Text in an SVG chart that takes the same room in every font.

The reader's font is not known when a chart is laid out. So each text is given a width from its
characters, and SVG's `textLength` holds it to that width. Its height cannot be held, so lines
stand as far apart as the tallest common fonts need.
"""

from unicodedata import east_asian_width

from simulator.report.html.markup import Html, tag

FONT = "'Segoe UI', 'Helvetica Neue', Roboto, Arial, 'Liberation Sans', sans-serif"
FONT_SIZE = 12.5  # pixels
LINE = 18  # pixels from one line of that size to the next: 1.44 ems

# Widths in ems, near those of Arial, so that the usual fonts are hardly stretched.
_EMS = {
    **dict.fromkeys("ijl'|", 0.24),
    **dict.fromkeys(" ftI.,:;!/", 0.29),
    **dict.fromkeys("r()[]-", 0.35),
    **dict.fromkeys("cksvxyzJ", 0.51),
    **dict.fromkeys("ABCDEFGHKLNOPQRSTUVXYZw", 0.69),
    **dict.fromkeys("mMW%…→", 0.88),
}
_USUAL_EMS, _EAST_ASIAN_EMS = 0.57, 1.0
_BOLD_WIDENS = 1.07


def text_width(text: str, size: float = FONT_SIZE, bold: bool = False) -> float:
    ems = sum(
        _EAST_ASIAN_EMS if east_asian_width(letter) in "WF" else _EMS.get(letter, _USUAL_EMS)
        for letter in text
    )
    return ems * size * (_BOLD_WIDENS if bold else 1)


def fitted_text(
    x: float, y: float, text: str, *, size: float = FONT_SIZE, bold: bool = False, **style: str
) -> Html:
    return tag(
        "text",
        text,
        x=x,
        y=y,
        font_size=None if size == FONT_SIZE else size,
        font_weight=600 if bold else None,
        textLength=round(text_width(text, size, bold), 1),
        lengthAdjust="spacingAndGlyphs",
        **style,
    )


def shortened(text: str, width: float, size: float = FONT_SIZE, bold: bool = False) -> str:
    """With an ellipsis for what does not fit."""
    if text_width(text, size, bold) <= width:
        return text
    room, kept = width - text_width("…", size, bold), 1
    while text_width(text[: kept + 1], size, bold) <= room:
        kept += 1
    return text[:kept] + "…"


def wrapped(text: str, width: float, size: float = FONT_SIZE, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for word in text.split():
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, width, size, bold))
    return lines


def literal(text: str) -> str:
    """For matplotlib, which reads what stands between dollar signs as mathematics."""
    return text.replace("$", r"\$")
