"""What `plan` and `fit` work out for stores and wells."""

from gasward.report.plan_part import Chapter
from gasward.storage.studies.plan import plan_stores

PLAN = (Chapter(8, plan_stores),)
