"""The paper's Figures 7–11."""

from pages._shared.parts.frame.paper_pages import figures_page

figures_page(
    "The price of cutting CO₂",
    "The cap is dropped, and CO₂ is weighed against cost instead. Lower the weight on cost (λ) in "
    "the sidebar to see what a cleaner plan costs.",
)
