"""The keys of a CMMS's file."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from gasward.contracts.outputs import AdvisedAction
from gasward.contracts.settings import SettingError
from gasward.fleet.json_paths import EVERY, OWN_KEY, Mark, steps_of
from gasward.gateway.cmms.endpoint import DateFormat, Endpoint, HeaderName, Section

# As a path: the last part of the answer's Location header.
LOCATION = "$location"
# The gateway fills these in itself.
_SET_FIELDS = ("kind", "unit", "time", "id", "revision", "work_order")


def _path(path: str) -> str:
    if any(isinstance(step, Mark) and step in (EVERY, OWN_KEY) for step in steps_of(path)):
        raise ValueError("this path must lead to one value. Put a list's path under `each`.")
    return path


def _several(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


def _upper(given: Any) -> Any:
    return given.upper() if isinstance(given, str) else given


Path = Annotated[str, AfterValidator(_path)]
Several = BeforeValidator(_several)
Method = Annotated[
    Literal["GET", "POST", "PUT", "PATCH", "DELETE", "MERGE"], BeforeValidator(_upper)
]
# Any of these must hold, and in each, every path must have one of its values.
Conditions = Annotated[
    list[Annotated[dict[Path, Annotated[list[Any], Several]], Field(min_length=1)]], Several
]


class Call(Section):
    method: Method = Field("POST", description="The HTTP method.")
    path: str = Field(
        "", description="What is added to `url`. It may hold fields, as in `/orders/{work_order}`."
    )
    query: dict[str, Any] = Field(
        default_factory=dict, description="The parameters of the query, which may hold fields."
    )
    headers: dict[HeaderName, str] = Field(
        default_factory=dict, description="Further headers, for this call only."
    )
    body: Any = Field(None, description="The JSON to send, written as a map.")


class Create(Call):
    number: Path = Field(
        description="The path of the order's number in the answer. `$location` is the last part "
        "of the answer's Location header."
    )
    key: Path | None = Field(
        None,
        description="The path of what addresses the order, if its number does not. Other calls "
        "have it as `{key}`.",
    )
    idempotent: bool = Field(
        False,
        description="A create whose answer was lost is sent again. Set this only if the CMMS "
        "answers a repeated `{reference}` with the first order.",
    )
    closed: bool = Field(
        True,
        description="Whether an advisory that closed before it could be sent still gets an order.",
    )


class Listing(Section):
    """Where an answer or an inbound call holds orders."""

    each: Path | None = Field(
        None,
        description="The path of the list of orders, unless the whole is one order or a list. The "
        "other paths start at an order.",
    )
    number: Path | None = Field(
        None, description="The path of an order's number; by default that of `create`."
    )
    key: Path | None = Field(
        None, description="The path of an order's key; by default that of `create`."
    )

    @field_validator("each", mode="before")
    @classmethod
    def _names_the_list(cls, each: Any) -> Any:
        return (each.removesuffix("[*]") or "$") if isinstance(each, str) else each


class Find(Call, Listing):
    method: Method = Field("GET", description="The HTTP method.")
    match: Path | None = Field(
        None,
        description="Only orders that have the mark at this path count. Set it, because many APIs "
        "ignore a filter that they do not know.",
    )
    wait_seconds: float = Field(
        30,
        ge=0,
        le=86_400,
        description="How long a new order may take to show. After that, an unclear create is "
        "repeated.",
    )


class Reading(Listing):
    """How to tell what has become of an order."""

    done: Conditions = Field(
        default_factory=list,
        description="Paths, each with the values that mean finished, in any letter case. All must "
        'hold; give a list of such tables if any one will do. `"*"` is any value but an empty '
        "one.",
    )
    cancelled: Conditions = Field(
        default_factory=list,
        description="The same for a cancelled order. `done` is tried first, and an order that "
        "meets neither is open.",
    )
    finished: Path | None = Field(
        None,
        description="The path of the time or day on which the work was done. Without it, the time "
        "of the report counts.",
    )
    planned: Path | None = Field(
        None, description="The path of the time for which the work is planned."
    )
    fields: dict[str, Path] = Field(
        default_factory=dict,
        description="More fields for the event of finished work, each with its path: "
        "`running_hours`, `note`, `by`, `state`, `defect`, `finds` or `quantity`.",
    )
    dates: DateFormat | None = Field(
        None,
        description="The form of the times that are read, if it is not the file's. The named "
        "forms are always understood.",
    )

    @model_validator(mode="after")
    def _tells_something(self) -> Self:
        if not (self.done or self.cancelled or self.planned):
            raise ValueError(
                "say how an order's state shows, with `done`, `cancelled` or `planned`."
            )
        if taken := [name for name in self.fields if name in _SET_FIELDS]:
            raise SettingError(("fields", taken[0]), "the gateway sets this field. Remove it.")
        return self


class Poll(Call, Reading):
    method: Method = Field("GET", description="The HTTP method.")
    every_seconds: float = Field(
        300, ge=0.1, le=86_400, description="The rest between two rounds over the open orders."
    )


class Inbound(Reading):
    secret: str = Field(
        description="What the CMMS must send to be believed. It has 16 characters or more."
    )


class Choice(Section):
    """An advisory must meet all that is given."""

    rules: Annotated[list[str], Several] | None = Field(
        None, description="Advisories of one of these rules."
    )
    actions: Annotated[list[AdvisedAction], Several] | None = Field(
        None, description="Advisories of one of these actions."
    )
    stations: Annotated[list[str], Several] | None = Field(
        None, description="Advisories of one of these stations."
    )
    priority: int = Field(
        4,
        ge=1,
        le=4,
        description="Advisories of this priority and the more urgent ones. 1 is the most urgent.",
    )
    approved: bool = Field(
        False,
        description="Only advisories that a planner has scheduled. A deferral is no approval.",
    )


class Basic(Section):
    user: str = Field(description="The account's name.")
    password: str = Field(description="Its password, best as `${NAME}` from the environment.")


class OAuth(Section):
    token_url: str = Field(description="Where tokens are issued.")
    client_id: str = Field(description="The client's id.")
    client_secret: str = Field(description="Its secret, best as `${NAME}` from the environment.")
    scope: str | None = Field(None, description="The scope to ask for.")
    parameters: dict[str, str] = Field(
        default_factory=dict, description="Further parameters of the request for a token."
    )
    credentials_in: Literal["header", "body"] = Field(
        "header", description="Where that request carries the id and the secret."
    )


class Csrf(Section):
    path: str = Field("", description="Where the token is fetched; by default at `url` itself.")
    header: HeaderName = Field(
        "X-CSRF-Token",
        description="A GET with this header set to `Fetch` gets the token, and later calls carry "
        "it there.",
    )


class CmmsFile(Endpoint):
    name: str | None = Field(
        None,
        pattern=r"^[A-Za-z0-9][A-Za-z0-9_.:-]{0,99}$",
        description="The name under which its records are kept and its metrics shown. By default "
        "it is made from `url`. If the CMMS moves, set it to the name on the System page.",
    )
    basic: Basic | None = Field(None, description="Basic authentication.")
    oauth: OAuth | None = Field(
        None,
        description="OAuth client credentials. A token is renewed before it expires, and after a "
        "401 or 403.",
    )
    csrf: Csrf | None = Field(
        None,
        description="A CSRF token. It is sent with its session's cookies, and fetched again after "
        "a 401 or 403.",
    )
    error: Path | None = Field(
        None, description="For an API that answers 200 to everything: the path of its error."
    )
    # A table, or the name of a CSV file.
    assets: Any = Field(
        None, description="Each unit's id in the CMMS, as a table or as the name of a CSV file."
    )
    send: Annotated[list[Choice], Several] = Field(
        [Choice()],
        min_length=1,
        description="Which advisories get an order. One entry must fit. By default all advisories "
        "do.",
    )
    create: Create = Field(description="The call for an advisory that has no order.")
    find: Find | None = Field(
        None,
        description="The call before each `create`, to see whether the order is there already.",
    )
    update: Call | None = Field(None, description="The call for each later revision.")
    done: Call | None = Field(
        None, description="The call in place of `update` when the advisory is done."
    )
    withdrawn: Call | None = Field(
        None, description="The call in place of `update` when the advisory is withdrawn."
    )
    reopen: Call | None = Field(
        None, description="The call in place of `update` when a closed advisory opens again."
    )
    poll: Poll | None = Field(
        None, description="The call that reads an open order, to learn what has become of it."
    )
    inbound: Inbound | None = Field(
        None, description="How to read a call that the CMMS makes to `/hooks/cmms`."
    )
    returned: Literal["reopen", "create"] = Field(
        "reopen",
        description="Whether an advisory that opens again reopens its order or gets a new one.",
    )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        has_header = "authorization" in map(str.lower, self.headers)
        if has_header + bool(self.basic) + bool(self.oauth) > 1:
            place = ("basic",) if self.basic else ("oauth",)
            raise SettingError(place, "give one of `basic`, `oauth` and an Authorization header.")
        if self.reopen and self.returned == "create":
            raise SettingError(("reopen",), "it is never called with `returned: create`.")
        return self
