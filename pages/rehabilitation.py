"""The page of the `rehabilitation` model, which is declared in models/papers/rehabilitation."""

import dash

from components.page.model_page import paper_page

dash.register_page(__name__, **paper_page("rehabilitation"))
