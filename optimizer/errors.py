"""What can go wrong between a problem and its front."""


class OptimizerError(Exception):
    """An optimizer is unknown, was given a bad option, raised, or broke a stacking rule."""

    is_named = False  # the message says which plug-in it came from


class NoRoomError(OptimizerError):
    """The yard cannot take the whole batch."""
