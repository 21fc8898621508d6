"""The page of the `opioids` model, which is declared in models/papers/opioids."""

import dash

from components.page.model_page import paper_page

dash.register_page(__name__, **paper_page("opioids"))
