"""The date and design of a census or sample survey: `[surveys.NAME]`."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from simbench.scenario.base import Positive, Settings

Kind = Literal["census", "sample"]


class Survey(Settings):
    """A census, or a stratified cluster sample. The sample's settings have no effect on a census."""

    kind: Kind = "census"
    """A `census` asks everyone. A `sample` asks everyone in a random sample of clusters."""
    date: Annotated[float, Field(strict=True)]
    """Date of the interviews, as a decimal year."""
    interval: Positive = 10.0
    """Years back to the previous round, for methods that need two."""
    women: Annotated[int, Field(ge=10, strict=True)] = 10_000
    """About how many women aged 15-49 a sample holds. Assumed, of the order of a DHS."""
    clusters: Annotated[int, Field(ge=4, strict=True)] = 400
    """Clusters in a sample. Assumed: 25 women in each."""
    oversampling: Annotated[float, Field(ge=0.1, le=10, strict=True)] = 2.0
    """An urban cluster's chance of selection over a rural one's; 1 gives equal weights. Assumed."""

    @model_validator(mode="after")
    def _clusters_hold_someone(self) -> Self:
        if self.kind == "sample" and self.clusters > self.women:
            raise ValueError(
                f"{self.clusters} clusters is more than the {self.women} women; "
                "lower `clusters` or raise `women`"
            )
        return self
