"""The page of the `rehabilitation` model, which is declared in models/papers/rehabilitation."""

import dash

from components.model_page import paper_page

dash.register_page(__name__, **paper_page("rehabilitation"))
