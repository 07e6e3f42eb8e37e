"""The kinds of technology. `Technology.component` decides a row's, which then answers for it."""
