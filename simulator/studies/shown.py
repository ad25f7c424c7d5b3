"""What every public result adds to its study's own."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import ParamSpec, TypeVar

from simulator.errors import InputError, quoted
from simulator.report.html import kind_of
from simulator.report.html.charts.plot import Plot
from simulator.report.html.page import notebook_view

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", bound="Shown")


class Shown:
    notes: list[str]

    @property
    def plots(self) -> tuple[str, ...]:
        """The names that `plot` takes."""
        return tuple(kind_of(self).plots)

    def plot(self, name: str | None = None) -> Plot:
        """One of the report's plots; without a name, the main one."""
        name = self.plots[0] if name is None else name
        if name not in self.plots:
            raise InputError(f"there is no plot {quoted(name)}; use one of {', '.join(self.plots)}")
        charts = list(kind_of(self).plots[name](self))
        if not charts:
            raise InputError(f"this result has nothing to show in the plot {quoted(name)}")
        return Plot(charts, self.notes)

    def _repr_html_(self) -> str:
        try:
            plot = self.plot()
        except InputError:
            plot = Plot([])
        return notebook_view(kind_of(self).answer(self), plot)


def returning(
    public: type[Result], study: Callable[Arguments, object]
) -> Callable[Arguments, Result]:
    """The study, with its result as the `public` subclass."""

    @wraps(study)
    def shown(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        result = object.__new__(public)
        vars(result).update(vars(study(*arguments, **options)))
        return result

    # So that help shows the public result, and pickle finds the function where it is exported.
    vars(shown)["__signature__"] = signature(study).replace(return_annotation=public)
    shown.__module__ = public.__module__
    return shown
