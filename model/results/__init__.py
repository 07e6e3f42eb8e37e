"""Every figure that is shown, worked out once. Pages, slides and sheets only draw them."""
