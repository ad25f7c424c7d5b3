"""What a message does to the earlier ones, by its function in BGM (code list 1225)."""

from enum import Enum, auto


class Effect(Enum):
    ORIGINAL = auto()
    ADDS_BOXES = auto()
    CHANGES_BOXES = auto()  # this and the next are of the boxes that the message lists
    DELETES_BOXES = auto()
    REPLACES_MESSAGE = auto()
    CANCELS_MESSAGE = auto()
    CHANGES_HEADING = auto()
    REPEATS = auto()
    TEST = auto()
    REFUSES = auto()  # an answer, which may quote the boxes of the message that it turns down
    UNKNOWN = auto()


_CODES = {
    # None given, original, advance notification, provisional.
    Effect.ORIGINAL: ("", "9", "14", "46"),
    Effect.ADDS_BOXES: ("2",),
    # Change, change by the seller, change in the detail section.
    Effect.CHANGES_BOXES: ("4", "19", "36"),
    Effect.DELETES_BOXES: ("3",),
    # Replace, reissue, replace the detail and the summary.
    Effect.REPLACES_MESSAGE: ("5", "18", "21"),
    # Cancellation, cancellation before a reissue, request for deletion, withdrawal.
    Effect.CANCELS_MESSAGE: ("1", "17", "40", "50"),
    Effect.CHANGES_HEADING: ("20", "33"),
    # Confirmation, duplicate, reminder, final transmission, copy, retransmission, confirmation of
    # what was agreed by other means, additional transmission, definitive, extract.
    Effect.REPEATS: ("6", "7", "15", "22", "31", "35", "42", "43", "47", "54"),
    Effect.TEST: ("53",),
    # Not found, not processed, not accepted, contents rejected, provisionally not accepted.
    Effect.REFUSES: ("10", "12", "27", "48", "63"),
}
_EFFECT_OF_CODE = {code: effect for effect, codes in _CODES.items() for code in codes}

# Why the boxes that such a message lists are left out.
CAUSE_TO_LEAVE_OUT = {
    Effect.CANCELS_MESSAGE: "it is a cancellation",
    Effect.DELETES_BOXES: "it is a cancellation",
    Effect.TEST: "it is a test",
    Effect.REFUSES: "it is a refusal of another message",
}


def effect_of(function: str) -> Effect:
    return _EFFECT_OF_CODE.get(function.lstrip("0"), Effect.UNKNOWN)
