"""What the user adds to the documents."""

from models.base import limits
from models.base.fields import Text

TITLE = Text("brief.title", "Title", "The title of the documents", longest=limits.TITLE, size=38)
NOTES = Text("brief.notes", "Notes", "Notes to print in them", longest=limits.NOTES)

SAMPLES = 200  # fewer than elsewhere, as every scenario of the comparison is sampled
