"""The page of the `fractional` model, which is declared in models/papers/fractional."""

import dash

from components.page.model_page import paper_page

dash.register_page(__name__, **paper_page("fractional"))
