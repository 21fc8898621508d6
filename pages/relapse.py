"""The page of the `relapse` model, which is declared in models/papers/relapse."""

import dash

from components.page.model_page import paper_page

dash.register_page(__name__, **paper_page("relapse"))
