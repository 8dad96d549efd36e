"""A result whose formulas are here and whose plans stay with the service.

`export` needs nothing of its own: it pages through `plans`, so the service's limit on exports does not apply.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self
from urllib.parse import urlencode

from alphacut import Assessment, Cut, Decision, Drivers, PlanPage, Problem, Result
from alphacut_client.errors import ServiceError
from alphacut_client.transport import Transport
from alphacut_client.uploads import to_json

FILTER_LENGTH = 4_000  # of the variables in one URL: half of what servers and proxies commonly take


class RemoteResult(Result):
    _transport: Transport
    _path: str

    @classmethod
    def fetch(cls, transport: Transport, path: str) -> Self:
        result = cls.from_dict(transport.json("GET", f"{path}/result"))
        result._transport, result._path = transport, path
        return result

    def _get(self, route: str, **query: Any) -> Any:
        return self._transport.json("GET", f"{self._path}/{route}", query=query)

    @cached_property
    def problem(self) -> Problem:
        return Problem.from_dict(self._get("problem"))

    def cut(self, alpha: float) -> Cut:
        return Cut.from_dict(self._get("cut", alpha=alpha))

    def plans(
        self,
        curve: str = "threshold",
        *,
        variables: Sequence[str] | None = None,
        offset: int = 0,
        limit: int = 20,
    ) -> PlanPage:
        if variables is None:
            return self._plans(curve, None, offset, limit)
        names = [variables] if isinstance(variables, str) else list(variables)
        # No filter at all would mean every variable.
        batches = list(_batches(names)) or [self.problem.variable_names[:1]]
        page, *others = (self._plans(curve, batch, offset, limit) for batch in batches)
        for position, piece in enumerate(page.pieces):
            for other in others:
                piece["variables"].update(other.pieces[position]["variables"])
            if not names:
                piece["variables"].clear()
        return page

    def _plans(self, curve: str, variables: list[str] | None, offset: int, limit: int) -> PlanPage:
        """The service's pages may be shorter than the one that is asked for."""
        pieces: list[dict[str, Any]] = []
        size = limit
        while True:
            try:
                page = self._get(
                    "plans", curve=curve, variable=variables, offset=offset + len(pieces), limit=size
                )
            except ServiceError as error:
                if error.place != "limit" or not (isinstance(size, int) and size > 1):
                    raise
                size //= 2
                continue
            pieces += page["pieces"]
            size = min(size, limit - len(pieces))
            if size == 0 or offset + len(pieces) >= page["total"]:
                return PlanPage(curve, page["total"], offset, pieces)

    def assess(
        self, plan: Mapping[str, float], *, tolerance: float | None = None, time_limit: float | None = None
    ) -> Assessment:
        body = to_json({"plan": plan, "tolerance": tolerance, "time_limit": time_limit}, "plan")
        headers = {"Content-Type": "application/json"}
        return Assessment.from_dict(
            self._transport.json("POST", f"{self._path}/assessment", content=body, headers=headers)
        )

    def decision(self, method: str, *, goal: float | None = None, tolerance: float | None = None) -> Decision:
        return Decision.from_dict(self._get("decision", method=method, goal=goal, tolerance=tolerance))

    def drivers(self, alpha: float, *, limit: int | None = None) -> Drivers:
        return Drivers.from_dict(self._get("drivers", alpha=alpha, limit=limit))


def _batches(names: list[str]) -> Iterator[list[str]]:
    batch: list[str] = []
    length = 0
    for name in names:
        added = len(urlencode({"variable": name})) + 1
        if batch and length + added > FILTER_LENGTH:
            yield batch
            batch, length = [], 0
        batch.append(name)
        length += added
    if batch:
        yield batch
