"""The page of a typed model."""

import dash

from components.page.model_page import model_layout

dash.register_page(
    __name__,
    path="/custom",
    title="Your model | Addiction Dynamics",
    layout=model_layout(
        "custom", "Your model", "Write a model as flows, and get every view that the papers have."
    ),
)
