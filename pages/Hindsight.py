"""The paper's Figures 1–6 and Tables 1–2."""

from pages._shared.parts.frame.paper_pages import figures_page

figures_page(
    "Hindsight against forecast",
    "How close does a plan made on a forecast come to the one that hindsight would have made? "
    "S1, S2 and S3 are the scenarios of middle, highest and lowest demand.",
)
