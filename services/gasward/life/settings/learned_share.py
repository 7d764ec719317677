"""What a history shows a medium repair to restore."""

from pydantic import BaseModel, Field

from gasward.contracts.numbers import Count, Fraction
from gasward.life.settings.wear import Life


class ShareAndLaw(BaseModel):
    share: Fraction = Field(description="What each medium repair takes off the virtual age.")
    recurrence: Life = Field(description="The law of all failures that goes with this share.")


class LearnedShare(ShareAndLaw):
    """The likeliest share, whatever the repairs' own `restores` say."""

    low: ShareAndLaw = Field(description="At the lower end of the 90 % confidence interval.")
    high: ShareAndLaw = Field(description="At its upper end.")
    failures: Count = Field(description="Those that it rests on.")
    medium_repairs: Count = Field(description="Those that it rests on.")
