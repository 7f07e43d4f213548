"""A planned test, analysis or inspection."""

from pydantic import Field

from closeout.model.dates import Day
from closeout.model.declaration import Declaration
from closeout.model.methods import Method
from closeout.model.values import Id, Ids, Text


class Activity(Declaration):
    """A planned test, analysis or inspection."""

    id: Id
    title: Text = ""
    method: Method | None = Field(None, description="It is for the checks of this method, if a requirement has any.")
    verifies: Ids = Field([], description="The requirements that need its result.")
    articles: Ids = Field([], description="The units that each need a result.")
    date: Day | None = Field(None, description="The day on which it is planned.")
    owner: Text = ""
    facility: Text = ""
    procedure: Text = ""
    after: Ids = Field([], description="The activities that must pass first.")
