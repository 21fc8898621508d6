"""The page of the `education` model, which is declared in models/papers/education."""

import dash

from components.page.model_page import paper_page

dash.register_page(__name__, **paper_page("education"))
