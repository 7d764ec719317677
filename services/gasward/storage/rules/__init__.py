"""A well's health, a store's books, and its wells and seasons."""

from gasward.storage.rules.books import BooksRule
from gasward.storage.rules.refusals import survey_without_meaning
from gasward.storage.rules.store import StoreRule
from gasward.storage.rules.well import WellRule

RULES = (WellRule, BooksRule, StoreRule)
REFUSALS = (survey_without_meaning,)
