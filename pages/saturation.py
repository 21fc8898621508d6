"""The page of the `saturation` model, which is declared in models/papers/saturation."""

import dash

from components.page.model_page import paper_page

dash.register_page(__name__, **paper_page("saturation"))
