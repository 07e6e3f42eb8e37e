"""The paper's Figures 12–13."""

from pages._shared.parts.frame.paper_pages import figures_page

figures_page(
    "The outlook",
    "Cost and CO₂ in the years ahead, against standing still. For the paper's case these are "
    "2009–2019, so what really happened can be set beside them.",
)
