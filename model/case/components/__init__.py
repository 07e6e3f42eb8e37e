"""The kinds of technology. `Technology.component` decides a row's kind, which then answers for it."""
